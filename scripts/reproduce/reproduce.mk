# The papers' tables and figures; see docs/guides/reproduction.md.
#   make reproduce                  every paper that has data
#   make reproduce-nivre2004        one paper
#   make reproduce-nivre2004-table3 one table or figure

REPRODUCE_DIR ?= build/reproduce

PAPERS := nivre2004 roark1999 hayashi2011 hayashi2012 hayashi2013-stacked fang2016

nivre2004.reports := table3 table4 table5
roark1999.reports := table1 table2 table3 figure2 figure3
hayashi2011.reports := table4 table5 table6 table7 table8 table9 table10 figure3
hayashi2012.reports := table1 table2 table3 figure5
hayashi2013-stacked.reports := $(addprefix table,2 3 4 5 6 7 8 9 10 11 12 13 14) figure4
fang2016.reports := table1 table2

# Figures that are several plots
roark1999.figure2 := figure2a figure2b
roark1999.figure3 := figure3a figure3b

# The folders of each paper's own data. An experiment has these variables in lower case.
nivre2004.data := TALBANKEN
roark1999.data := PTB
hayashi2011.data := PTB
hayashi2012.data := PTB CHINESE
hayashi2013-stacked.data := PTB CTB
fang2016.data := PTB BASQUE DUTCH DANISH PORTUGUESE SLOVENE

UD_PAPERS := $(filter-out roark1999,$(PAPERS))

define REPRODUCE_USAGE
give the data, as in: make reproduce PTB=treebank_3/parsed/mrg/wsj
  DATA=folder    open treebanks, for reduced set-ups
  UD=yes         the same on Universal Dependencies treebanks, which are downloaded
  PTB=folder     the Penn Treebank's WSJ sections
  CTB=folder     the Chinese Treebank 5
  TALBANKEN=, CHINESE=, BASQUE=, DUTCH=, DANISH=, PORTUGUESE=, SLOVENE=
                 folders with files named *train* and *test*
  CTB_ENCODING=  and so on, for a folder that is not in UTF-8
  CORPUS=folder  Japanese and English text, with TREES= a folder of English trees and TAGGED= one of tagged Japanese
docs/guides/reproduction.md has the details
endef

# Folders reach the shell through the environment, so that no character in their names needs quoting.
export REPRODUCE_DIR DATA $(foreach name,$(sort $(foreach paper,$(PAPERS),$($(paper).data))),$(name) $(name)_ENCODING)

# These take a paper's name.
own_data = $(strip $(foreach name,$($1.data),$(if $($(name)),$(name))))
own_encodings = $(foreach name,$(call own_data,$1),$(if $($(name)_ENCODING),$(name)_ENCODING))
uses_ud = $(and $(UD),$(filter $1,$(UD_PAPERS)))
has_data = $(or $(DATA),$(call uses_ud,$1),$(call own_data,$1))
data_hint = $1 needs one of DATA $(if $(filter $1,$(UD_PAPERS)),UD )$($1.data)

PAPERS_WITH_DATA := $(strip $(foreach paper,$(PAPERS),$(if $(call has_data,$(paper)),$(paper))))

# $(call run_experiment,NAME,VARIABLES,OPTIONS)
run_experiment = $(BIN)/dptk run $1 -o "$$REPRODUCE_DIR/$1" \
	$(foreach name,$2,--var $(shell echo $(name) | tr A-Z a-z)="$$$(name)") \
	$3 $(if $(JOBS),--jobs $(JOBS)) $(RUN_OPTIONS) || status=1;

# $(call run_paper,PAPER,OPTIONS): each set-up that has data, even after one has failed
run_paper = $(if $(call has_data,$1),,$(error $(call data_hint,$1); $(REPRODUCE_USAGE))) status=0; \
	$(if $(DATA),$(call run_experiment,$1-open,DATA,$2)) \
	$(if $(call uses_ud,$1),$(call run_experiment,$1-ud,,$2)) \
	$(if $(call own_data,$1),$(call run_experiment,$1,$(call own_data,$1) $(call own_encodings,$1),$2)) \
	exit $$status

.PHONY: reproduce
reproduce:  ## The papers' tables and figures; with no data, it says what to give
	$(if $(PAPERS_WITH_DATA)$(TRANSLATIONS_WITH_DATA),,$(error $(REPRODUCE_USAGE)))
	$(foreach paper,$(filter-out $(PAPERS_WITH_DATA),$(PAPERS)),$(info skipped: $(call data_hint,$(paper))))
	@$(MAKE) --no-print-directory --keep-going $(addprefix reproduce-,$(PAPERS_WITH_DATA) $(TRANSLATIONS_WITH_DATA))

.PHONY: reproduce-findings
reproduce-findings: $(VENV)/.installed  ## The doubtful findings, by cross-validation; DATA also holds en_ewt/
	$(if $(DATA),,$(error give DATA=folder; docs/guides/reproduction.md says what it holds))
	@status=0; $(call run_experiment,findings,DATA) exit $$status

define paper_targets
.PHONY: reproduce-$1 $($1.reports:%=reproduce-$1-%)
reproduce-$1: $(if $(call has_data,$1),$(VENV)/.installed-plot)
	@$$(call run_paper,$1)
$($1.reports:%=reproduce-$1-%): reproduce-$1-%: $(if $(call has_data,$1),$(VENV)/.installed-plot)
	@$$(call run_paper,$1,$$(addprefix --only ,$$(or $$($1.$$*),$$*)))
endef

$(foreach paper,$(PAPERS),$(eval $(call paper_targets,$(paper))))
