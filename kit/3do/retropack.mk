# Packs assets/ into takeme/ before the 3do-devkit's Makefile builds the disc image.
# Part of retropack. SPDX-License-Identifier: MIT
#
# Add this as the LAST line of that Makefile:
#
#     include src/retropack.mk
#
# assets/levels/sky.cel then becomes takeme/levels/sky.cel.asset3do.

RETROPACK ?= retropack
RP_ASSETS ?= assets
# Set this to nothing to keep each file's own name on the disc.
RP_SUFFIX ?= .asset3do
RP_FLAGS  ?=

RP_RULES := $(lastword $(MAKEFILE_LIST))

ifeq ($(and $(ISONAME),$(FILESYSTEM)),)
  $(error include retropack.mk at the end of the devkit's Makefile, after ISONAME and FILESYSTEM are set)
endif
ifeq ($(wildcard $(RP_ASSETS)/.),)
  $(warning there is no directory $(RP_ASSETS), so nothing is packed)
endif
ifneq ($(filter $(abspath $(RP_ASSETS))/%,$(abspath $(FILESYSTEM))/),)
  $(error RP_ASSETS, $(RP_ASSETS), must not hold $(FILESYSTEM))
endif

ifeq ($(IS_POSIX_SHELL),0)
  rp_mkdir  = if not exist "$(subst /,\,$1)" mkdir "$(subst /,\,$1)"
  rp_remove = for %%f in ($(patsubst %,"%",$(subst /,\,$1))) do if exist %%f del %%f
  rp_touch  = type nul > "$(subst /,\,$1)"
else
  rp_mkdir  = mkdir -p "$1"
  rp_remove = rm -f $(patsubst %,'%',$1)
  rp_touch  = touch "$1"
endif

# make splits a name at a space, and it or the shell would act on these characters. Either could
# turn `make clean` on the wrong files, so such a name stops make before it does anything.
RP_UNSAFE := ! " \# $$ % & ' ( ) * : ; < = > ? [ \ ] ^ ` { | }

# These take a directory and its entries, and give nothing unless a name is at fault.
rp_refuse_spaces = $(if $(wildcard $1/*[[:space:]]*)$(filter-out $1/%,$2),$(error a name in $1 has a space: "$(wildcard $1/*[[:space:]]*)"; rename it))
rp_refuse_unsafe = $(foreach entry,$2,$(foreach character,$(RP_UNSAFE),$(if $(findstring $(character),$(entry:$1/%=%)),$(error $(entry) has "$(character)" in its name; rename it))))

rp_checked = $(strip $(call rp_refuse_spaces,$1,$2) $(call rp_refuse_unsafe,$1,$2) $2)

# The files in directory $1 and below. Only a directory has an entry called ".".
rp_files = $(foreach entry,$(call rp_checked,$1,$(wildcard $1/*)),$(if $(wildcard $(entry)/.),$(call rp_files,$(entry)),$(entry)))

RP_PACKED := $(patsubst $(RP_ASSETS)/%,$(FILESYSTEM)/%$(RP_SUFFIX),$(call rp_files,$(RP_ASSETS)))

RP_CLASHES := $(filter $(LAUNCHME) $(PROGRAM_PATHS),$(RP_PACKED))
ifneq ($(RP_CLASHES),)
  $(error an asset would replace the program $(firstword $(RP_CLASHES)); rename it)
endif

# make's built-in rules would take level1.sh for the source of level1, or map.c for that of map.o,
# and overwrite it. A pattern with no recipe turns off those that match any name, and an empty
# recipe those for one suffix. Rules of your own for these files still apply.
define rp_guard
$1/%:
$(foreach suffix,$(SUFFIXES),$(eval $1/%$(suffix): ;))
endef
$(foreach directory,$(RP_ASSETS) $(FILESYSTEM),$(eval $(call rp_guard,$(directory))))
# So would those that check files out of RCS and SCCS.
%:: %,v
%:: RCS/%,v
%:: RCS/%
%:: s.%
%:: SCCS/s.%

# Each file that these rules make leaves an empty namesake here. That tells it from one of yours.
RP_STAMPS := build/rp_packed
rp_stamps = $(1:$(FILESYSTEM)/%=$(RP_STAMPS)/%)
RP_MADE  := $(patsubst $(RP_STAMPS)/%,$(FILESYSTEM)/%,$(call rp_files,$(RP_STAMPS)))
RP_STALE := $(filter-out $(RP_PACKED),$(RP_MADE))

# The devkit lists takeme/ as the Makefile is read, so it would miss new files.
$(ISONAME) rp-assets: $(RP_PACKED) $(if $(RP_STALE),rp-prune)

$(RP_PACKED): $(FILESYSTEM)/%$(RP_SUFFIX): $(RP_ASSETS)/% $(RP_RULES)
	@$(call rp_mkdir,$(@D))
	$(RETROPACK) compress --force -f asset3do --loader 2 $(RP_FLAGS) "$<" "$@"
	@$(call rp_mkdir,$(call rp_stamps,$(@D)/.))
	@$(call rp_touch,$(call rp_stamps,$@))

# A file that was in the way is replaced, however new it is.
$(filter-out $(RP_MADE),$(RP_PACKED)): rp-always

# Removes the files whose assets have gone. One with a plain name is left, since it may be the
# asset itself, moved there.
RP_PRUNED := $(filter %.asset3do,$(RP_STALE))
rp-prune:
	$(foreach file,$(wildcard $(filter-out $(RP_PRUNED),$(RP_STALE))),$(warning $(file) has no asset any more; delete it unless it is yours))
	$(call rp_remove,$(RP_PRUNED) $(call rp_stamps,$(RP_STALE)))

# The devkit has listed these too, and must not miss them when they are gone.
$(RP_PRUNED): ;

# A file with a plain name goes only if these rules made it.
rp-clean:
	$(call rp_remove,$(filter %.asset3do $(RP_MADE),$(RP_PACKED)) $(RP_PRUNED))

clean: rp-clean

.PHONY: rp-always rp-assets rp-clean rp-prune
