/* A librtlsdr with no hardware behind it. It keeps real time, and fails on request. */
#define _GNU_SOURCE
#include <math.h>
#include <pthread.h>
#include <rtl-sdr.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "scene.h"

enum { TUNINGS = 64, CHUNK = 256 };

/* The tuner locks, and its gain settles, a little after the call has returned. */
static const double LOCK_S = 0.0005;

struct rtlsdr_dev {
    uint32_t center_hz, rate_hz;
    int gain_tenths, ppm;
    atomic_int cancelled, dead;
    double next_sample_s;
    struct {
        double from_s, center_hz, gain_db;
    } tunings[TUNINGS];
    unsigned tuning_count;
};

struct fault {
    char name[32];
    double low_hz, high_hz;
};

static struct rtlsdr_dev dongle;
static struct scene *scene;
static struct hardware hardware;
static double first_open_s;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static void sleep_until(double time_s)
{
    struct timespec until = {(time_t)time_s, fmod(time_s, 1) * 1e9};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) > 0 && now_s() < time_s) {
    }
}

static int note(const char *format, ...)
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

static int has_fault(const char *name, double hz)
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

static void hang_if_asked(void)
{
    if (has_fault("hang", 0))
        for (;;)
            pause();
}

/* One crystal drives the tuner and the converter, and the driver corrects both. */
static double crystal_factor(const rtlsdr_dev_t *dev, double time_s)
{
    return 1 + (hardware.ppm + hardware.ppm_per_s * (time_s - first_open_s) - dev->ppm) * 1e-6;
}

static struct tuning tuning_at(rtlsdr_dev_t *dev, double time_s, double rate_hz)
{
    pthread_mutex_lock(&lock);
    unsigned k = dev->tuning_count;
    while (k > 0 && dev->tuning_count - k < TUNINGS - 1 && dev->tunings[k % TUNINGS].from_s > time_s)
        k--;
    struct tuning tuning = {dev->tunings[k % TUNINGS].center_hz, rate_hz, dev->tunings[k % TUNINGS].gain_db};
    pthread_mutex_unlock(&lock);
    return tuning;
}

static void change_tuning(rtlsdr_dev_t *dev, double center_hz)
{
    pthread_mutex_lock(&lock);
    unsigned k = ++dev->tuning_count % TUNINGS;
    dev->tunings[k].from_s = now_s() + LOCK_S;
    dev->tunings[k].center_hz = center_hz;
    dev->tunings[k].gain_db = gain_step_db(dev->gain_tenths / 10.0);
    pthread_mutex_unlock(&lock);
}

/* Each sample shows where the tuner was when it was taken, however late it is delivered. */
static void take(rtlsdr_dev_t *dev, uint8_t *iq, int samples, double late_s)
{
    double start_s = dev->next_sample_s, rate_hz = dev->rate_hz * crystal_factor(dev, start_s);
    dev->next_sample_s += samples / rate_hz;
    sleep_until(dev->next_sample_s + late_s);
    if (has_fault("constant", 0)) {
        memset(iq, 127, 2 * samples);
    } else if (!has_fault("repeat", 0)) {
        for (int done = 0; done < samples; done += CHUNK) {
            double time_s = start_s + done / rate_hz;
            struct tuning tuning = tuning_at(dev, time_s, rate_hz);
            tuning.gain_db += has_fault("clip", 0) ? 40 : 0;
            scene_render(scene, iq + 2 * done, samples - done < CHUNK ? samples - done : CHUNK, time_s - first_open_s,
                         tuning);
        }
    }
}

int rtlsdr_read_async(rtlsdr_dev_t *dev, rtlsdr_read_async_cb_t deliver, void *context, uint32_t buffers,
                      uint32_t bytes)
{
    bytes = bytes > 0 && bytes % 512 == 0 ? bytes : 262144;
    double held_s = (buffers ? buffers : 15) * (bytes / 2.0) / dev->rate_hz;
    uint8_t *iq = calloc(bytes, 1);
    unsigned short seed[3] = {4, 4, 6};
    note("start");
    /* So that a benchmark can leave out the making of the samples. */
    pthread_setname_np(pthread_self(), "stand-in");
    for (dev->next_sample_s = now_s(); !dev->cancelled;) {
        /* Twice a second or so, USB holds everything back for far longer than any settling time. */
        take(dev, iq, bytes / 2, erand48(seed) < 1.0 * bytes / dev->rate_hz ? 0.018 : hardware.late_s);
        /* A real dongle stays silent after these until it is opened again. */
        dev->dead |= has_fault("absent", 0) || has_fault("stall", 0) || has_fault("hang", 0);
        if (!dev->dead && !(has_fault("drop", 0) && fmod(now_s(), 0.5) < 0.1))
            deliver(iq, bytes, context);
        if (now_s() - dev->next_sample_s > held_s + 0.018)
            dev->next_sample_s = now_s();
    }
    dev->cancelled = 0;
    free(iq);
    return note("stop");
}

int rtlsdr_read_sync(rtlsdr_dev_t *dev, void *iq, int bytes, int *read)
{
    dev->next_sample_s = fmax(dev->next_sample_s, now_s() - hardware.late_s);
    take(dev, iq, bytes / 2, hardware.late_s);
    *read = bytes;
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t *dev)
{
    hang_if_asked();
    dev->cancelled = 1;
    return 0;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t *dev, uint32_t hz)
{
    hang_if_asked();
    sleep_until(now_s() + hardware.retune_s);
    if (has_fault("untunable", hz) || has_fault("absent", 0)) {
        dev->center_hz = 0;
        return -1;
    }
    int unlocked = has_fault("unlocked", hz);
    if (unlocked)
        fprintf(stderr, "[R82XX] PLL not locked!\n");
    change_tuning(dev, unlocked ? 0 : hz * crystal_factor(dev, now_s()));
    dev->center_hz = hz;
    return note("tune %u", hz);
}

int rtlsdr_open(rtlsdr_dev_t **dev, uint32_t index)
{
    if (index >= rtlsdr_get_device_count() || has_fault("busy", 0))
        return has_fault("busy", 0) ? -6 : -1;
    if (first_open_s == 0) {
        scene = scene_load(getenv("STANDIN_SCENE"));
        hardware = scene_hardware(scene);
        first_open_s = now_s();
    }
    dongle = (struct rtlsdr_dev){.rate_hz = 2048000, .gain_tenths = 300};
    *dev = &dongle;
    change_tuning(&dongle, 0);
    return note("open");
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t *dev, uint32_t hz)
{
    if (hz <= 225000 || hz > 3200000 || (hz > 300000 && hz <= 900000))
        return -22;
    dev->rate_hz = hz;
    return 0;
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t *dev, int ppm)
{
    if (ppm == dev->ppm)
        return -2;
    dev->ppm = ppm;
    return dev->center_hz ? rtlsdr_set_center_freq(dev, dev->center_hz) : 0;
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t *dev, int *gains)
{
    if (gains)
        memcpy(gains, GAIN_STEPS_TENTHS, sizeof GAIN_STEPS_TENTHS);
    return sizeof GAIN_STEPS_TENTHS / sizeof *GAIN_STEPS_TENTHS;
}

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial)
{
    if (maker)
        strcpy(maker, "Stand-in");
    if (product)
        strcpy(product, "RTL2838");
    if (serial)
        strcpy(serial, "00000001");
    return index < rtlsdr_get_device_count() ? 0 : -1;
}

uint32_t rtlsdr_get_device_count(void)
{
    return !has_fault("absent", 0);
}
const char *rtlsdr_get_device_name(uint32_t index)
{
    return "Stand-in RTL2832U";
}
int rtlsdr_get_index_by_serial(const char *serial)
{
    return rtlsdr_get_device_count() && strcmp(serial, "00000001") == 0 ? 0 : -3;
}
enum rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *dev)
{
    return RTLSDR_TUNER_R820T;
}
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t *dev)
{
    return dev->center_hz;
}
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t *dev)
{
    return dev->rate_hz;
}
int rtlsdr_get_freq_correction(rtlsdr_dev_t *dev)
{
    return dev->ppm;
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t *dev)
{
    return dev->gain_tenths;
}
int rtlsdr_set_tuner_gain(rtlsdr_dev_t *dev, int tenths)
{
    hang_if_asked();
    sleep_until(now_s() + hardware.regain_s);
    dev->gain_tenths = tenths;
    change_tuning(dev, dev->tunings[dev->tuning_count % TUNINGS].center_hz);
    return note("gain %d", tenths);
}
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t *dev, int manual)
{
    return note("manual_gain %d", manual);
}
int rtlsdr_set_bias_tee(rtlsdr_dev_t *dev, int on)
{
    return note("bias_tee %d", on);
}
int rtlsdr_close(rtlsdr_dev_t *dev)
{
    return note("close");
}
int rtlsdr_reset_buffer(rtlsdr_dev_t *dev)
{
    return 0;
}
int rtlsdr_set_agc_mode(rtlsdr_dev_t *dev, int on)
{
    return 0;
}
int rtlsdr_set_direct_sampling(rtlsdr_dev_t *dev, int on)
{
    return 0;
}
int rtlsdr_set_offset_tuning(rtlsdr_dev_t *dev, int on)
{
    return 0;
}
int rtlsdr_set_testmode(rtlsdr_dev_t *dev, int on)
{
    return 0;
}
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t *dev, uint32_t hz)
{
    return 0;
}
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t *dev, int stage, int tenths)
{
    return 0;
}
int rtlsdr_set_xtal_freq(rtlsdr_dev_t *dev, uint32_t rtl_hz, uint32_t tuner_hz)
{
    return 0;
}
