# Hierarchical translation; see docs/systems/hiero.md.

HIERO_SAMPLE := data-samples/japanese-english
HIERO_LINKS = $(REPRODUCE_DIR)/hayashi2010/train.links

.PHONY: demo-hiero reproduce-hayashi2010

demo-hiero: $(VENV)/.installed-mt  ## Train a translator on the sample, translate its test part and score the result
	$(BIN)/dptk train hiero --train $(HIERO_SAMPLE)/train.ja --train $(HIERO_SAMPLE)/train.en \
		--dev $(HIERO_SAMPLE)/dev.ja --dev $(HIERO_SAMPLE)/dev.en -o build/demo-hiero.dptk --force
	$(BIN)/dptk parse build/demo-hiero.dptk $(HIERO_SAMPLE)/test.ja -o build/demo-hiero.en
	$(BIN)/dptk eval $(HIERO_SAMPLE)/test.en build/demo-hiero.en --convention mt

reproduce-hayashi2010: $(HIERO_LINKS) $(VENV)/.installed-mt  ## Table 5; DATA=a folder that holds tanaka_enja/
	@status=0; $(call run_experiment,hayashi2010,DATA,--only table5 --set "datasets.tanaka.set.alignment.file=$<") exit $$status

# Made once and shared by all trainings, since eflomal takes no seed.
$(HIERO_LINKS): | $(VENV)/.installed-mt
	$(if $(DATA),,$(error give DATA=folder, where folder/tanaka_enja has train, dev and test as .ja and .en))
	$(BIN)/dptk align "$$DATA/tanaka_enja/train.ja" "$$DATA/tanaka_enja/train.en" -o "$@"
