/* What the stand-in dongle makes of the air. README.md beside this file describes the scene file. */
#pragma once
#include <stdint.h>

struct tuning {
    double center_hz; /* where the tuner really is; 0 while it is not locked */
    double rate_hz;   /* how fast the converter really runs */
    double gain_db;
};

struct hardware {
    double retune_s;  /* how long the call takes */
    double regain_s;  /* how long a change of gain takes */
    double late_s;    /* how long samples wait in USB */
    double ppm;       /* the crystal's error */
    double ppm_per_s; /* its drift */
};

struct scene;

struct scene *scene_load(const char *path);
void scene_free(struct scene *scene);
struct hardware scene_hardware(const struct scene *scene);

/* Puts an analogue filter before the converter. Its whole width is given as a share of the sample rate. */
void scene_set_filter(struct scene *scene, double share);

/* The R820T's steps. A request gets the next one up. */
extern const int GAIN_STEPS_TENTHS[29];
double gain_step_db(double asked_db);

/* Fills iq with unsigned 8-bit samples, the first of them taken at scene time start_s. */
void scene_render(struct scene *scene, uint8_t *iq, int samples, double start_s, struct tuning tuning);
