/* What the stand-ins for all devices share: real time, a log, faults on request, and a stream of the scene. */
#pragma once
#include <pthread.h>
#include <stdint.h>

#include "scene.h"

enum { TUNINGS = 64 };

typedef void (*radio_deliver)(unsigned char *iq, uint32_t bytes, void *context);

struct radio {
    double rate_hz;
    int corrected_ppm;
    struct hardware hardware;
    int cancelled, dead;
    double next_sample_s;
    struct {
        double from_s, center_hz, gain_db;
    } tunings[TUNINGS];
    unsigned tuning_count;
    /* For a stream in a thread of its own. */
    pthread_t thread;
    int is_streaming, block_samples;
    radio_deliver deliver;
    void *context;
};

double now_s(void);
void sleep_until(double time_s);

/* Writes a line to STANDIN_LOG, and gives 0. */
int note(const char *format, ...);
int has_fault(const char *name, double hz);

/* Whether STANDIN_RADIO names this model. */
int is_model(const char *name);

void radio_open(struct radio *radio, double rate_hz, double gain_db);

/* The first takes as long as a retune. A frequency of 0 is a tuner that is not locked. */
void radio_tune(struct radio *radio, double hz);
void radio_set_gain(struct radio *radio, double gain_db);

/* The analogue filter's whole width. Set it after the rate, and not while streaming. */
void radio_set_filter(struct radio *radio, double filter_hz);

/* Waits until the next samples have been taken. */
void radio_take(struct radio *radio, uint8_t *iq, int samples, double late_s);

/* Delivers until it is cancelled. A reader that falls behind by more than the buffers loses samples. */
void radio_stream(struct radio *radio, int block_samples, int buffers, radio_deliver deliver, void *context);
void radio_cancel(struct radio *radio);

void radio_start(struct radio *radio, int block_samples, radio_deliver deliver, void *context);
void radio_stop(struct radio *radio);
