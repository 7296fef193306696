HYDRO_FOLDERS := wire common node host border $(patsubst gnrc_hydro_%,%,$(filter gnrc_hydro_matrix gnrc_hydro_landmark,$(USEMODULE)))
HYDRO_SOURCE_DIRS := $(addprefix $(CURDIR)/../../../core/src/,$(HYDRO_FOLDERS))
LOWPAN := $(CURDIR)/../../lowpan

SRC := $(wildcard *.c) $(notdir $(wildcard $(HYDRO_SOURCE_DIRS:%=%/*.c)))
SRC += lowpan_send.c lowpan_compress.c lowpan_frame.c
ifneq (,$(filter gnrc_hydro_security,$(USEMODULE)))
  SRC += $(addprefix lowpan_,counters.c gate.c introduction.c records.c security.c status.c)
  SRC += $(if $(filter native,$(CPU)),lowpan_file.c)
endif
vpath %.c $(HYDRO_SOURCE_DIRS) $(LOWPAN)/src $(LOWPAN)/native

include $(RIOTBASE)/Makefile.base
