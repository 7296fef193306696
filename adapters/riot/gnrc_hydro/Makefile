HYDRO_SOURCE_DIRS := $(addprefix $(CURDIR)/../../../core/src/,wire common node host border)
LOWPAN := $(CURDIR)/../../lowpan

INCLUDES += -I$(LOWPAN)/include
SRC := $(wildcard *.c) $(notdir $(wildcard $(HYDRO_SOURCE_DIRS:%=%/*.c)))
SRC += lowpan_send.c lowpan_compress.c lowpan_frame.c
vpath %.c $(HYDRO_SOURCE_DIRS) $(LOWPAN)/src

include $(RIOTBASE)/Makefile.base
