# Checks every proof and builds the program behind reflsn-verify. docs/formal.md describes both.
COQ := coqc -q -noglob -R . Reflsn
PROOFS := $(filter-out program/%,$(wildcard *.v */*.v))
OCAML := json.ml model.ml suggest.ml certificate.ml main.ml

.PHONY: all clean
.DELETE_ON_ERROR:

all: build/closed build/checker

%.vo: %.v
	$(COQ) $<

build/dependencies: $(PROOFS)
	mkdir -p build
	coqdep -R . Reflsn $^ > $@

# Coq must report, for each theorem and each example, that it assumes nothing.
build/closed: Main.vo Examples.vo
	! grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjecture' $(PROOFS) program/Extract.v
	(echo 'From Reflsn Require Import Main Examples.'; \
	 sed -nE 's/^ *(Theorem|Example) ([A-Za-z0-9_]+).*/Print Assumptions \2./p' Main.v Examples.v) \
	 > build/assumptions.coq
	coqtop -q -R . Reflsn < build/assumptions.coq > build/assumptions.log 2>&1
	test "$$(grep -c 'Closed under the global context' build/assumptions.log)" \
	   = "$$(grep -c '^Print' build/assumptions.coq)" || (cat build/assumptions.log; false)
	touch $@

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
