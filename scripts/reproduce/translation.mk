# The two translation papers; see docs/guides/reproduction.md.

HIERO_SAMPLE := data-samples/japanese-english
HELD_OUT := 3000
MADE = $(REPRODUCE_DIR)/translation

# These are the user's folders, or else those in DATA. The Tanaka Corpus has too few test pairs, so more are held out.
open_data = $(and $(DATA),$(shell test -d '$(subst ','\'',$(DATA))/$1' && echo yes),$(DATA)/$1)
TANAKA := $(if $(CORPUS),,$(call open_data,tanaka_enja))
override CORPUS := $(or $(CORPUS),$(if $(TANAKA),$(MADE)/corpus))
TREES ?= $(call open_data,gum_const)
TAGGED ?= $(call open_data,ja_gsd)
PARSER := $(MADE)/parser.dptk
TAGGER := $(if $(TAGGED),$(MADE)/tagger.dptk)
LINKS := $(MADE)/train.links
export TANAKA CORPUS TREES TAGGED PARSER TAGGER LINKS

TRANSLATIONS_WITH_DATA := $(strip $(if $(CORPUS),hayashi2010) $(if $(TREES),hayashi2013-itg) \
	$(and $(CORPUS),$(TREES),hayashi2013-post-order))

.PHONY: demo-hiero demo-itg translation-corpus reproduce-hayashi2010 reproduce-hayashi2013-itg reproduce-hayashi2013-post-order

demo-hiero: $(VENV)/.installed-mt  ## Train a translator on the sample, translate its test part and score the result
	$(BIN)/dptk train hiero --train $(HIERO_SAMPLE)/train.ja --train $(HIERO_SAMPLE)/train.en \
		--dev $(HIERO_SAMPLE)/dev.ja --dev $(HIERO_SAMPLE)/dev.en -o build/demo-hiero.dptk --force
	$(BIN)/dptk parse build/demo-hiero.dptk $(HIERO_SAMPLE)/test.ja -o build/demo-hiero.en
	$(BIN)/dptk eval $(HIERO_SAMPLE)/test.en build/demo-hiero.en --convention mt

demo-itg: $(VENV)/.installed-mt  ## Train the ITG reorderer, restore head-final lines, and score them before and after
	$(BIN)/dptk train itg-reorder --train data-samples/english-trees/train.ptb --train data-samples/head-final/train.ptb \
		--dev data-samples/english-trees/dev.ptb -o build/demo-itg.dptk --force
	$(BIN)/dptk parse build/demo-itg.dptk data-samples/head-final/test.hfe -o build/demo-itg.txt
	$(BIN)/dptk eval data-samples/head-final/test.ptb data-samples/head-final/test.hfe build/demo-itg.txt --convention mt

translation-corpus: $(VENV)/.installed-mt
	$(if $(CORPUS),,$(error give CORPUS=folder with train, dev and test as .ja and .en, or DATA=folder with tanaka_enja/))
	mkdir -p "$(MADE)/corpus"
	$(if $(TANAKA),for side in ja en; do cp "$$TANAKA/dev.$$side" "$$CORPUS/"; \
		tail -n +$$(($(HELD_OUT) + 1)) "$$TANAKA/train.$$side" > "$$CORPUS/train.$$side"; \
		head -n $(HELD_OUT) "$$TANAKA/train.$$side" | cat - "$$TANAKA/test.$$side" > "$$CORPUS/test.$$side"; done)

# The links are made once for each training text and shared by all systems, since eflomal takes no seed.
reproduce-hayashi2010: translation-corpus
	cat "$$CORPUS/train.ja" "$$CORPUS/train.en" | cksum > "$$LINKS.wanted"
	cmp -s "$$LINKS.wanted" "$$LINKS.made" || $(BIN)/dptk align "$$CORPUS/train.ja" "$$CORPUS/train.en" -o "$$LINKS"
	mv "$$LINKS.wanted" "$$LINKS.made"
	$(if $(TAGGED),$(BIN)/dptk train tagger --train "$$TAGGED"/*train* -o "$$TAGGER" --force --quiet)
	@status=0; $(call run_experiment,hayashi2010,CORPUS LINKS $(if $(TAGGED),TAGGER)) exit $$status

reproduce-hayashi2013-itg: $(VENV)/.installed-mt
	$(if $(TREES),,$(error give TREES=folder with train, dev and test trees, or DATA=folder with gum_const/))
	@status=0; $(call run_experiment,hayashi2013-itg,TREES) exit $$status

reproduce-hayashi2013-post-order: translation-corpus
	$(if $(TREES),,$(error give TREES=folder with English training trees, or DATA=folder with gum_const/))
	$(BIN)/dptk train phrases --train "$$TREES"/*train* -o "$$PARSER" --force --quiet
	@status=0; $(call run_experiment,hayashi2013-post-order,CORPUS PARSER) exit $$status
