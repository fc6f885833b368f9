#define _GNU_SOURCE
#include "radio.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CHUNK = 256 };

/* The tuner locks, and its gain settles, a little after the call has returned. */
static const double LOCK_S = 0.0005;

struct fault {
    char name[32];
    double low_hz, high_hz;
};

static struct scene *scene;
static double first_open_s;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

void sleep_until(double time_s)
{
    struct timespec until = {(time_t)time_s, fmod(time_s, 1) * 1e9};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) > 0 && now_s() < time_s) {
    }
}

int note(const char *format, ...)
{
    FILE *log = getenv("STANDIN_LOG") ? fopen(getenv("STANDIN_LOG"), "a") : NULL;
    if (log) {
        va_list arguments;
        va_start(arguments, format);
        fprintf(log, "%.4f ", now_s() - first_open_s);
        vfprintf(log, format, arguments);
        fputc('\n', log);
        va_end(arguments);
        fclose(log);
    }
    return 0;
}

int has_fault(const char *name, double hz)
{
    static _Thread_local struct fault fault;
    static _Thread_local double read_s;
    if (getenv("STANDIN_FAULT") && now_s() - read_s > 0.02) {
        read_s = now_s();
        fault = (struct fault){.high_hz = 1e12};
        FILE *file = fopen(getenv("STANDIN_FAULT"), "r");
        if (file) {
            (void)!fscanf(file, "%31s %lf %lf", fault.name, &fault.low_hz, &fault.high_hz);
            fclose(file);
        }
    }
    return strcmp(fault.name, name) == 0 && hz >= fault.low_hz && hz <= fault.high_hz;
}

int is_model(const char *name)
{
    return getenv("STANDIN_RADIO") && strcmp(getenv("STANDIN_RADIO"), name) == 0;
}

/* One crystal drives the tuner and the converter, and the driver corrects both. */
static double crystal_factor(const struct radio *radio, double time_s)
{
    double error_ppm = radio->hardware.ppm + radio->hardware.ppm_per_s * (time_s - first_open_s);
    return 1 + (error_ppm - radio->corrected_ppm) * 1e-6;
}

static struct tuning tuning_at(struct radio *radio, double time_s, double rate_hz)
{
    pthread_mutex_lock(&lock);
    unsigned k = radio->tuning_count;
    while (k > 0 && radio->tuning_count - k < TUNINGS - 1 && radio->tunings[k % TUNINGS].from_s > time_s)
        k--;
    struct tuning tuning = {radio->tunings[k % TUNINGS].center_hz, rate_hz, radio->tunings[k % TUNINGS].gain_db};
    pthread_mutex_unlock(&lock);
    return tuning;
}

static void change_tuning(struct radio *radio, double center_hz, double gain_db)
{
    pthread_mutex_lock(&lock);
    unsigned k = ++radio->tuning_count % TUNINGS;
    radio->tunings[k].from_s = now_s() + LOCK_S;
    radio->tunings[k].center_hz = center_hz;
    radio->tunings[k].gain_db = gain_db;
    pthread_mutex_unlock(&lock);
}

void radio_open(struct radio *radio, double rate_hz, double gain_db)
{
    if (first_open_s == 0) {
        scene = scene_load(getenv("STANDIN_SCENE"));
        first_open_s = now_s();
    }
    if (has_fault("slow", 0))
        sleep_until(now_s() + 2);
    *radio = (struct radio){.rate_hz = rate_hz, .hardware = scene_hardware(scene)};
    change_tuning(radio, 0, gain_db);
    note("open");
}

void radio_tune(struct radio *radio, double hz)
{
    sleep_until(now_s() + radio->hardware.retune_s);
    change_tuning(radio, hz * crystal_factor(radio, now_s()), radio->tunings[radio->tuning_count % TUNINGS].gain_db);
}

void radio_set_gain(struct radio *radio, double gain_db)
{
    sleep_until(now_s() + radio->hardware.regain_s);
    change_tuning(radio, radio->tunings[radio->tuning_count % TUNINGS].center_hz, gain_db);
}

void radio_set_filter(struct radio *radio, double filter_hz)
{
    scene_set_filter(scene, filter_hz / radio->rate_hz);
    note("filter %.0f", filter_hz);
}

/* Each sample shows where the tuner was when it was taken, however late it is delivered. */
void radio_take(struct radio *radio, uint8_t *iq, int samples, double late_s)
{
    double start_s = radio->next_sample_s, rate_hz = radio->rate_hz * crystal_factor(radio, start_s);
    rate_hz *= has_fault("fast", 0) ? 2.5 / 2.4 : 1;
    radio->next_sample_s += samples / rate_hz;
    sleep_until(radio->next_sample_s + late_s);
    if (has_fault("constant", 0)) {
        memset(iq, 127, 2 * samples);
    } else if (!has_fault("repeat", 0)) {
        for (int done = 0; done < samples; done += CHUNK) {
            double time_s = start_s + done / rate_hz;
            struct tuning tuning = tuning_at(radio, time_s, rate_hz);
            tuning.gain_db += has_fault("clip", 0) ? 40 : 0;
            scene_render(scene, iq + 2 * done, samples - done < CHUNK ? samples - done : CHUNK, time_s - first_open_s,
                         tuning);
        }
    }
}

void radio_stream(struct radio *radio, int block_samples, int buffers, radio_deliver deliver, void *context)
{
    double block_s = block_samples / radio->rate_hz;
    uint8_t *iq = calloc(block_samples, 2);
    unsigned short seed[3] = {4, 4, 6};
    note("start");
    /* So that a benchmark can leave out the making of the samples. */
    pthread_setname_np(pthread_self(), "stand-in");
    /* A real converter never waits for the processor. Only root is granted this. */
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
    for (radio->next_sample_s = now_s(); !__atomic_exchange_n(&radio->cancelled, 0, __ATOMIC_SEQ_CST);) {
        /* Twice a second or so, USB holds everything back for far longer than any settling time. */
        radio_take(radio, iq, block_samples, erand48(seed) < 2 * block_s ? 0.018 : radio->hardware.late_s);
        /* A real dongle stays silent after these until it is opened again. */
        radio->dead |= has_fault("absent", 0) || has_fault("stall", 0) || has_fault("hang", 0);
        if (!radio->dead && !(has_fault("drop", 0) && fmod(now_s(), 0.5) < 0.1))
            deliver(iq, 2 * block_samples, context);
        if (now_s() - radio->next_sample_s > buffers * block_s + 0.018)
            radio->next_sample_s = now_s();
    }
    free(iq);
    note("stop");
}

void radio_cancel(struct radio *radio)
{
    __atomic_store_n(&radio->cancelled, 1, __ATOMIC_SEQ_CST);
}

static void *stream(void *argument)
{
    struct radio *radio = argument;
    radio_stream(radio, radio->block_samples, 16, radio->deliver, radio->context);
    return NULL;
}

void radio_start(struct radio *radio, int block_samples, radio_deliver deliver, void *context)
{
    radio->block_samples = block_samples;
    radio->deliver = deliver;
    radio->context = context;
    radio->is_streaming = 1;
    pthread_create(&radio->thread, NULL, stream, radio);
}

void radio_stop(struct radio *radio)
{
    if (radio->is_streaming) {
        radio_cancel(radio);
        pthread_join(radio->thread, NULL);
    }
    radio->is_streaming = 0;
}
