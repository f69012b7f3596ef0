import json

from hypothesis import example, given
from hypothesis import strategies as st

from reflsn.cli.json_output import json_text

texts = st.text(max_size=4) | st.text("0123456789/-", max_size=4)
values = st.recursive(
    st.none() | st.integers() | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
)


@given(values)
@example({"x": {'",\n': "-1/2", "é": ""}, "y": {}, "z": {"a": '"'}, "list": [{"b": "1"}]})
@example({1: "2"})
def test_the_text_is_that_of_json(value):
    assert json_text(value) == json.dumps(value, indent=1) + "\n"
