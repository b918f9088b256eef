# The ITG reorderer; see docs/systems/reordering.md.

.PHONY: demo-itg reproduce-hayashi2013-itg

demo-itg: $(VENV)/.installed-mt  ## Train the ITG reorderer, restore head-final lines, and score them before and after
	$(BIN)/dptk train itg-reorder --train data-samples/english-trees/train.ptb --train data-samples/head-final/train.ptb \
		--dev data-samples/english-trees/dev.ptb -o build/demo-itg.dptk --force
	$(BIN)/dptk parse build/demo-itg.dptk data-samples/head-final/test.hfe -o build/demo-itg.txt
	$(BIN)/dptk eval data-samples/head-final/test.ptb data-samples/head-final/test.hfe build/demo-itg.txt --convention mt

reproduce-hayashi2013-itg: $(VENV)/.installed-mt  ## Tables 3 and 4; DATA=a folder that holds gum_const/
	$(if $(DATA),,$(error give DATA=folder, where folder/gum_const has train, dev and test trees))
	@status=0; $(call run_experiment,hayashi2013-itg,DATA,--only table3 --only table4) exit $$status
