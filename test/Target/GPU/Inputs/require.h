#ifndef CHEM_TEST_REQUIRE_H
#define CHEM_TEST_REQUIRE_H

#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(CONDITION)                                                     \
  ((CONDITION) ? (void)0                                                       \
               : (fprintf(stderr, "%s:%d: in %s, this is false: %s\n",         \
                          __FILE__, __LINE__, __func__, #CONDITION),           \
                  abort()))

#endif
