# Checks every proof and builds the program behind reflsn-verify. docs/formal.md describes both.
COQ := coqc -q -noglob -R . Reflsn
PROOFS := $(filter-out program/% build/%,$(wildcard *.v */*.v */*/*.v))
OCAML := json.ml model.ml suggest.ml certificate.ml main.ml

.PHONY: all clean
.DELETE_ON_ERROR:

all: build/checker build/paper_closed build/real_axioms

%.vo: %.v
	$(COQ) $<

# A compiled file whose source has moved would make its name ambiguous, so it is removed.
build/dependencies: $(PROOFS)
	mkdir -p build
	rm -f $(filter-out $(PROOFS:.v=.vo),$(wildcard *.vo */*.vo */*/*.vo))
	coqdep -R . Reflsn $^ > $@

# Writes to the target what Coq says that the theorems and examples of the prerequisites assume.
# Asking about one tuple of them all spares it from walking through the shared lemmas once for each.
define list_assumptions
	! grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjecture' $(PROOFS) program/Extract.v
	(echo 'From Reflsn Require $(basename $(notdir $^)). Definition results := (tt'; \
	 $(foreach file,$(^:.vo=),sed -nE \
	   's/^ *(Theorem|Example) ([A-Za-z0-9_]+).*/, @$(notdir $(file)).\2/p' $(file).v;) \
	 echo '). Print Assumptions results.') > $@_query.v
	$(COQ) $@_query.v > $@
endef
require_closed = test "$$(cat $@)" = 'Closed under the global context' || { cat $@; false; }

build/closed: Main.vo Examples.vo
	$(list_assumptions)
	$(require_closed)

build/paper_closed: paper/Results.vo paper/examples/Applications.vo
	$(list_assumptions)
	$(require_closed)

# The instance for the reals may rest on the axioms of Coq's reals, and on no other.
REAL_AXIOMS := ClassicalDedekindReals.sig_forall_dec ClassicalDedekindReals.sig_not_dec \
  Classical_Prop.classic FunctionalExtensionality.functional_extensionality_dep

build/real_axioms: paper/RealNumbers.vo
	$(list_assumptions)
	! cut -d ' ' -f 1 $@ | grep -vxF -e '' $(addprefix -e ,Axioms: $(REAL_AXIOMS))

build/verified.ml: program/Extract.v checker/Checker.vo
	$(COQ) $<

# The program is built only once its soundness is proved.
build/checker: build/verified.ml build/closed $(addprefix program/,$(OCAML))
	cp $(addprefix program/,$(OCAML)) build
	cd build && ocamlfind ocamlopt -package zarith,yojson -linkpkg \
	  verified.mli verified.ml $(OCAML) -o checker

clean:
	rm -rf build
	rm -f $(foreach kind,vo vok vos,*.$(kind) */*.$(kind) */*/*.$(kind))
	rm -f .*.aux */.*.aux */*/.*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies
endif
