/* Reports that it could not start. */
#define OWN_INIT

#include "bump.h"

int mm_init(void) {
  return -1;
}
