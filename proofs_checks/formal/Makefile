# Checks every proof and builds the program behind reflsn-verify. docs/formal.md describes both.
COQ := coqc -q -noglob -R . Reflsn
PROOFS := $(filter-out program/% build/%,$(wildcard *.v */*.v))
OCAML := json.ml model.ml suggest.ml certificate.ml main.ml

.PHONY: all clean
.DELETE_ON_ERROR:

all: build/closed build/checker

%.vo: %.v
	$(COQ) $<

build/dependencies: $(PROOFS)
	mkdir -p build
	coqdep -R . Reflsn $^ > $@

# Coq must report that each theorem and each example assumes nothing. Asking about one tuple of
# them all spares it from walking through the shared lemmas once for each.
build/closed: Main.vo Examples.vo
	! grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjecture' $(PROOFS) program/Extract.v
	(echo 'From Reflsn Require Main Examples. Definition results := (tt'; \
	 sed -nE 's/^ *Theorem ([A-Za-z0-9_]+).*/, Main.\1/p' Main.v; \
	 sed -nE 's/^ *Example ([A-Za-z0-9_]+).*/, Examples.\1/p' Examples.v; \
	 echo '). Print Assumptions results.') > build/Assumptions.v
	$(COQ) build/Assumptions.v | tee $@
	test "$$(cat $@)" = 'Closed under the global context'

build/verified.ml: program/Extract.v checker/Checker.vo
	$(COQ) $<

# The program is built only once its soundness is proved.
build/checker: build/verified.ml build/closed $(addprefix program/,$(OCAML))
	cp $(addprefix program/,$(OCAML)) build
	cd build && ocamlfind ocamlopt -package zarith,yojson -linkpkg \
	  verified.mli verified.ml $(OCAML) -o checker

clean:
	rm -rf build
	rm -f $(foreach kind,vo vok vos,*.$(kind) */*.$(kind)) .*.aux */.*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies
endif
