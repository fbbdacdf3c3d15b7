# Packs assets/ into takeme/ before the 3do-devkit's Makefile builds the disc image.
# Part of retropack. SPDX-License-Identifier: MIT
#
# Add this as the LAST line of that Makefile:
#
#     include src/retropack.mk
#
# assets/levels/sky.cel then becomes takeme/levels/sky.cel.asset3do.

# A second include does nothing.
ifneq ($(origin RP_RULES),file)

RETROPACK ?= retropack
RP_ASSETS ?= assets
# Set this to nothing to keep each file's own name on the disc.
RP_SUFFIX ?= .asset3do
RP_FLAGS  ?=
# Set this to cel or imag to turn assets/title.png into takeme/title.cel.asset3do or the like.
# Set it to png if your program reads PNG itself.
RP_PNG    ?=
# For `retropack picture`, such as --unpacked.
RP_PNG_FLAGS ?=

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

# A copy of the kit without rp_methods.s is from 0.2.0, and its loader reads only version 1.
rp_holders = $(patsubst %/$1,%,$(wildcard src/$1 src/*/$1))
RP_OLD_KITS := $(filter-out $(call rp_holders,rp_methods.s),$(filter $(call rp_holders,rp_unpack.s),$(call rp_holders,rp_load.c)))
ifneq ($(RP_OLD_KITS),)
  $(error the kit in $(RP_OLD_KITS) is too old to load what these rules pack; run `retropack unpacker --force $(firstword $(RP_OLD_KITS))`)
endif

ifeq ($(IS_POSIX_SHELL),0)
  rp_mkdir  = if not exist "$(subst /,\,$1)" mkdir "$(subst /,\,$1)"
  rp_remove = for %%f in ($(patsubst %,"%",$(subst /,\,$1))) do if exist %%f del %%f
  rp_rmdir  = (for %%d in ($(patsubst %,"%",$(subst /,\,$1))) do rmdir %%d 2>nul) & exit 0
  rp_stamp  = type nul > "$(subst /,\,$1)"
else
  rp_mkdir  = mkdir -p "$1"
  rp_remove = rm -f $(patsubst %,'%',$1)
  rp_rmdir  = rmdir $(patsubst %,'%',$1) 2>/dev/null || true
  rp_stamp  = cksum $2 > "$1"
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

RP_SOURCES := $(call rp_files,$(RP_ASSETS))
RP_PNGS    := $(filter %.png %.PNG,$(RP_SOURCES))
ifneq ($(filter-out cel imag png,$(RP_PNG))$(word 2,$(RP_PNG)),)
  $(error RP_PNG must be cel, imag or png, not $(RP_PNG))
endif
ifeq ($(RP_PNG),)
  $(if $(RP_PNGS),$(warning $(firstword $(RP_PNGS)) goes on the disc as a PNG, which the console cannot draw; set RP_PNG to cel or imag to convert PNGs, or to png to keep them))
endif

# The assets that are converted before they are packed, and the names that assets have after that.
RP_PICTURES := $(if $(filter cel imag,$(RP_PNG)),$(RP_PNGS))
rp_converted = $(filter-out $(RP_PICTURES),$1) $(addsuffix .$(strip $(RP_PNG)),$(basename $(filter $(RP_PICTURES),$1)))
rp_packed    = $(patsubst $(RP_ASSETS)/%,$(FILESYSTEM)/%$(RP_SUFFIX),$(call rp_converted,$1))
RP_PACKED   := $(call rp_packed,$(RP_SOURCES))
$(foreach png,$(RP_PICTURES),$(if $(word 2,$(filter $(call rp_packed,$(png)),$(RP_PACKED))),$(error $(png) and another asset would both become $(call rp_packed,$(png)); rename one)))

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

# Each file that these rules make leaves a namesake here, which tells it from one of yours. It
# holds the checksums of the asset and the file, since `mv` and `cp -p` keep an old timestamp.
RP_STAMPS := .rp_packed
# The 0.2.0 kit kept empty ones here.
RP_OLD_STAMPS := build/rp_packed
rp_stamps  = $(patsubst $(FILESYSTEM)/%,$(RP_STAMPS)/%,$1)
rp_stamped = $(patsubst $1/%,$(FILESYSTEM)/%,$(call rp_files,$1))
RP_STAMPED := $(sort $(call rp_stamped,$(RP_STAMPS)) $(call rp_stamped,$(RP_OLD_STAMPS)))

# RP_SAME are the assets that are as they were packed. RP_ALTERED are files changed since then.
ifeq ($(IS_POSIX_SHELL),0)
  RP_SAME    := $(RP_SOURCES)
  RP_ALTERED :=
else
  # Each word is CHECKSUM:SIZE:NAME.
  rp_sums   = $(if $(wildcard $(RP_STAMPS)/*),$(shell find $(RP_STAMPS)/* -type f -exec cat {} + | $1 tr ' ' :))
  rp_summed = $(foreach sum,$1,$(lastword $(subst :, ,$(sum))))
  RP_THEN    := $(call rp_sums,)
  RP_NOW     := $(call rp_sums,cut -d ' ' -f 3 | xargs cksum 2>/dev/null |)
  RP_SAME    := $(call rp_summed,$(filter $(RP_NOW),$(RP_THEN)))
  RP_ALTERED := $(call rp_summed,$(filter-out $(RP_NOW),$(RP_THEN)))
endif

RP_MADE  := $(filter-out $(RP_ALTERED),$(RP_STAMPED))
RP_STALE := $(filter-out $(RP_PACKED),$(RP_STAMPED))
# One with a plain name is left, since it may be the asset itself, moved there.
RP_PRUNED := $(filter %.asset3do,$(filter $(RP_MADE),$(RP_STALE)))

# The directories that lead to the files $1 within takeme/, each after those below it.
rp_up      = $(filter $(FILESYSTEM)/%,$(patsubst %/,%,$(sort $(dir $1))))
rp_parents = $(if $1,$(call rp_up,$1) $(call rp_parents,$(call rp_up,$1)))

# The console finds a file by its name in any case, so it could reach only one of A.cel and a.cel.
RP_LETTERS := A:a B:b C:c D:d E:e F:f G:g H:h I:i J:j K:k L:l M:m N:n O:o P:p Q:q R:r S:s T:t U:u V:v W:w X:x Y:y Z:z
rp_fold  = $(if $2,$(call rp_fold,$(subst $(word 1,$2),$(word 2,$2),$1),$(wordlist 3,52,$2)),$1)
rp_lower = $(call rp_fold,$1,$(subst :, ,$(RP_LETTERS)))
RP_OURS   := $(sort $(RP_PACKED) $(call rp_parents,$(RP_PACKED)))
RP_OTHERS := $(wildcard $(addsuffix *,$(sort $(dir $(RP_OURS))))) $(LAUNCHME) $(PROGRAM_PATHS)
RP_NAMES  := $(sort $(RP_OURS) $(filter-out $(RP_STALE) $(call rp_parents,$(RP_STALE)),$(RP_OTHERS)))
RP_LOWER  := $(call rp_lower,$(RP_NAMES))
ifneq ($(words $(RP_LOWER)),$(words $(sort $(RP_LOWER))))
  RP_PAIRS := $(join $(addsuffix :,$(RP_LOWER)),$(RP_NAMES))
  rp_refuse_twins = $(if $(word 2,$1),$(error $(word 1,$1) and $(word 2,$1) differ only in case, which the console ignores; rename one))
  $(foreach name,$(call rp_lower,$(RP_OURS)),$(call rp_refuse_twins,$(patsubst $(name):%,%,$(filter $(name):%,$(RP_PAIRS)))))
endif

# The devkit lists takeme/ as the Makefile is read, so it would miss new files.
$(ISONAME) rp-assets: $(RP_PACKED) $(if $(RP_STALE),rp-prune)

# Packs the file $1, which is or comes from the asset $2. The stem is the packed file's plain name.
define rp_pack
@$(call rp_mkdir,$(@D))
$(RETROPACK) compress --force -f asset3do --loader 2 $(RP_FLAGS) "$1" "$@"
@$(call rp_mkdir,$(RP_STAMPS)/$(*D))
@$(call rp_stamp,$(RP_STAMPS)/$*$(RP_SUFFIX),"$2" "$(FILESYSTEM)/$*$(RP_SUFFIX)")
endef

$(call rp_packed,$(filter-out $(RP_PICTURES),$(RP_SOURCES))): $(FILESYSTEM)/%$(RP_SUFFIX): $(RP_ASSETS)/% $(RP_RULES) | $(if $(RP_STALE),rp-prune)
	$(call rp_pack,$<,$(RP_ASSETS)/$*)

$(foreach png,$(RP_PICTURES),$(eval $(call rp_packed,$(png)): $(png)))
rp_png = $(filter $(RP_ASSETS)/$(basename $*).png $(RP_ASSETS)/$(basename $*).PNG,$(RP_PICTURES))
$(call rp_packed,$(RP_PICTURES)): $(FILESYSTEM)/%$(RP_SUFFIX): $(RP_RULES) | $(if $(RP_STALE),rp-prune)
	@$(call rp_mkdir,build/rp_pictures/$(*D))
	$(RETROPACK) picture $(RP_PNG_FLAGS) "$(rp_png)" "build/rp_pictures/$*"
	$(call rp_pack,build/rp_pictures/$*,$(rp_png))

# A file that was in the way is replaced, however new it is. So is one whose asset is another now.
$(filter-out $(RP_MADE),$(RP_PACKED)) $(call rp_packed,$(filter-out $(RP_SAME),$(RP_SOURCES))): rp-always

# Removes the files $1, the stamps of $2, and the directories that this leaves empty.
define rp_discard
$(call rp_remove,$1)
@$(call rp_remove,$(call rp_stamps,$2))
@$(call rp_remove,$(wildcard $(patsubst $(FILESYSTEM)/%,$(RP_OLD_STAMPS)/%,$2)))
@$(call rp_rmdir,$(call rp_parents,$2) $(call rp_stamps,$(call rp_parents,$2)) $(RP_STAMPS))
endef

# Removes the files whose assets have gone.
rp-prune:
	$(foreach file,$(wildcard $(filter-out $(RP_PRUNED),$(RP_STALE))),$(warning $(file) has no asset any more; delete it unless it is yours))
	$(call rp_discard,$(RP_PRUNED),$(RP_STALE))

# The devkit has listed these too, and must not miss them when they are gone.
$(RP_PRUNED) $(sort $(call rp_parents,$(RP_STALE))):

RP_CLEANED := $(filter $(RP_MADE),$(RP_PACKED)) $(RP_PRUNED)
rp-clean:
	$(call rp_discard,$(RP_CLEANED),$(RP_CLEANED))

clean: rp-clean

.PHONY: rp-always rp-assets rp-clean rp-prune

endif
