/* Lets a reference solution follow its lab's settings. */
#ifndef HEAPGRADE_SETTING_H
#define HEAPGRADE_SETTING_H

/* Whether the setting `name` has this value. Look settings up once, during initialisation. */
int heapgrade_setting_is(const char* name, const char* value);

#endif
