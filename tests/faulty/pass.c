/* Nothing is wrong. */

#include "bump.h"
