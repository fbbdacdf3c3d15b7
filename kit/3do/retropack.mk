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

ifeq ($(and $(ISONAME),$(FILESYSTEM)),)
  $(error include retropack.mk at the end of the devkit's Makefile, after ISONAME and FILESYSTEM are set)
endif

# The files in directory $1 and below. Only a directory has an entry called ".".
rp_files = $(foreach entry,$(wildcard $1/*),$(if $(wildcard $(entry)/.),$(call rp_files,$(entry)),$(entry)))

RP_PACKED := $(patsubst $(RP_ASSETS)/%,$(FILESYSTEM)/%$(RP_SUFFIX),$(call rp_files,$(RP_ASSETS)))

ifeq ($(IS_POSIX_SHELL),0)
  rp_mkdir  = if not exist "$(subst /,\,$1)" mkdir "$(subst /,\,$1)"
  rp_remove = for %%f in ($(subst /,\,$1)) do if exist "%%f" del "%%f"
else
  rp_mkdir  = mkdir -p "$1"
  rp_remove = rm -f $1
endif

# The devkit lists takeme/ as the Makefile is read, so it would miss new files.
$(ISONAME): $(RP_PACKED)

$(RP_PACKED): $(FILESYSTEM)/%$(RP_SUFFIX): $(RP_ASSETS)/%
	@$(call rp_mkdir,$(@D))
	$(RETROPACK) compress --force -f asset3do $(RP_FLAGS) "$<" "$@"

rp-assets: $(RP_PACKED)

rp-clean:
	$(call rp_remove,$(RP_PACKED))

clean: rp-clean

.PHONY: rp-assets rp-clean
