/* cmocka, with the headers that it needs. */
#ifndef TEST_MESH_CHECKS_H
#define TEST_MESH_CHECKS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#endif
