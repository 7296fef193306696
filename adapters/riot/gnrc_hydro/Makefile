HYDRO_SOURCE_DIRS := $(addprefix $(CURDIR)/../../../core/src/,wire common node host border)

SRC := $(wildcard *.c) $(notdir $(wildcard $(HYDRO_SOURCE_DIRS:%=%/*.c)))
vpath %.c $(HYDRO_SOURCE_DIRS)

include $(RIOTBASE)/Makefile.base
