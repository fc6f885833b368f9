/* What the stand-in dongle's antenna receives. README.md beside this file describes the scene file. */
#pragma once
#include <stdint.h>

struct tuning {
    double center_hz; /* where the tuner really is; 0 while it is not locked */
    double rate_hz;
    double gain_db;
};

struct hardware {
    double retune_s; /* how long the call takes */
    double late_s;   /* how long samples wait in USB */
    double ppm;      /* the crystal's error */
};

struct hardware scene_load(const char *path);

/* Fills iq with unsigned 8-bit samples, the first of them taken at scene time start_s. */
void scene_render(uint8_t *iq, int samples, double start_s, struct tuning tuning);
