/* A libairspy for an Airspy R2 or Mini, under Debian's own SoapyAirspy. */
#include <libairspy/airspy.h>
#include <string.h>

#include "../dongle/radio.h"

enum { BLOCK_SAMPLES = 65536, SETTINGS = 16 };

/* What each setting adds to the one before it, in tenths of a dB, as measured on an R820T. */
static const int LNA_STEPS[SETTINGS] = {0, 9, 13, 40, 38, 13, 31, 22, 26, 31, 26, 14, 19, 5, 35, 13};
static const int MIXER_STEPS[SETTINGS] = {0, 5, 10, 10, 19, 9, 10, 25, 17, 10, 8, 16, 13, 6, 3, -8};
static const int VGA_STEPS[SETTINGS] = {0, 26, 26, 30, 42, 35, 24, 13, 14, 32, 36, 34, 35, 37, 35, 36};

/* It makes the scene's levels those of a request for 30. */
static const double LOSS_DB = 16;

struct airspy_device {
    struct radio radio;
    int lna, mixer, vga;
    airspy_sample_block_cb_fn callback;
    void *context;
    float samples[2 * BLOCK_SAMPLES];
};

static struct airspy_device airspy;

static const uint32_t *rates_hz(void)
{
    static const uint32_t OF_R2[] = {10000000, 2500000}, OF_MINI[] = {6000000, 3000000};
    return is_model("airspy-mini") ? OF_MINI : OF_R2;
}

static double sum_db(const int *steps, int setting)
{
    double tenths = 0;
    for (int k = 0; k <= setting && k < SETTINGS; k++)
        tenths += steps[k];
    return tenths / 10;
}

static int apply_gain(struct airspy_device *device)
{
    double gain_db =
        sum_db(LNA_STEPS, device->lna) + sum_db(MIXER_STEPS, device->mixer) + sum_db(VGA_STEPS, device->vga);
    radio_set_gain(&device->radio, gain_db - LOSS_DB);
    return AIRSPY_SUCCESS;
}

static void deliver(unsigned char *iq, uint32_t bytes, void *context)
{
    struct airspy_device *device = context;
    for (uint32_t n = 0; n < bytes; n++)
        device->samples[n] = (iq[n] - 127.5f) / 128;
    device->callback(
        &(airspy_transfer){device, device->context, device->samples, bytes / 2, 0, AIRSPY_SAMPLE_FLOAT32_IQ});
}

int airspy_list_devices(uint64_t *serials, int count)
{
    if (serials && count > 0)
        serials[0] = 0xa1;
    return is_model("airspy") || is_model("airspy-mini");
}

int airspy_open(struct airspy_device **device)
{
    radio_open(&airspy.radio, rates_hz()[0], 0);
    *device = &airspy;
    return AIRSPY_SUCCESS;
}

int airspy_open_sn(struct airspy_device **device, uint64_t serial)
{
    return airspy_open(device);
}

int airspy_get_samplerates(struct airspy_device *device, uint32_t *buffer, const uint32_t count)
{
    if (count == 0)
        *buffer = 2;
    memcpy(buffer, rates_hz(), count * sizeof *buffer);
    return AIRSPY_SUCCESS;
}

/* The firmware refuses a rate that it lacks, and stays at the one it has. The driver does not pass that on. */
int airspy_set_samplerate(struct airspy_device *device, uint32_t hz)
{
    if (hz != rates_hz()[0] && hz != rates_hz()[1])
        return AIRSPY_ERROR_LIBUSB;
    device->radio.rate_hz = hz;
    return note("rate %u", hz);
}

int airspy_set_freq(struct airspy_device *device, const uint32_t hz)
{
    radio_tune(&device->radio, hz);
    return note("tune %u", hz);
}

int airspy_start_rx(struct airspy_device *device, airspy_sample_block_cb_fn callback, void *context)
{
    device->callback = callback;
    device->context = context;
    radio_start(&device->radio, BLOCK_SAMPLES, deliver, device);
    return AIRSPY_SUCCESS;
}

int airspy_stop_rx(struct airspy_device *device)
{
    radio_stop(&device->radio);
    return AIRSPY_SUCCESS;
}

int airspy_close(struct airspy_device *device)
{
    return airspy_stop_rx(device);
}
int airspy_is_streaming(struct airspy_device *device)
{
    return device->radio.is_streaming;
}
int airspy_set_lna_gain(struct airspy_device *device, uint8_t value)
{
    device->lna = value;
    return apply_gain(device);
}
int airspy_set_mixer_gain(struct airspy_device *device, uint8_t value)
{
    device->mixer = value;
    return apply_gain(device);
}
int airspy_set_vga_gain(struct airspy_device *device, uint8_t value)
{
    device->vga = value;
    return apply_gain(device);
}
int airspy_set_sample_type(struct airspy_device *device, enum airspy_sample_type type)
{
    return type == AIRSPY_SAMPLE_FLOAT32_IQ ? AIRSPY_SUCCESS : AIRSPY_ERROR_INVALID_PARAM;
}
void airspy_lib_version(airspy_lib_version_t *version)
{
    *version = (airspy_lib_version_t){1, 0, 10};
}
int airspy_set_lna_agc(struct airspy_device *device, uint8_t value)
{
    return AIRSPY_SUCCESS;
}
int airspy_set_mixer_agc(struct airspy_device *device, uint8_t value)
{
    return AIRSPY_SUCCESS;
}
int airspy_set_packing(struct airspy_device *device, uint8_t value)
{
    return AIRSPY_SUCCESS;
}
int airspy_set_rf_bias(struct airspy_device *device, uint8_t value)
{
    return AIRSPY_SUCCESS;
}
