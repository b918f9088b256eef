.PHONY: demo-itg

demo-itg: $(VENV)/.installed-mt  ## Train the ITG reorderer, restore head-final lines, and score them before and after
	$(BIN)/dptk train itg-reorder --train data-samples/english-trees/train.ptb --train data-samples/head-final/train.ptb \
		--dev data-samples/english-trees/dev.ptb -o build/demo-itg.dptk --force
	$(BIN)/dptk parse build/demo-itg.dptk data-samples/head-final/test.hfe -o build/demo-itg.txt
	$(BIN)/dptk eval data-samples/head-final/test.ptb data-samples/head-final/test.hfe build/demo-itg.txt --convention mt
