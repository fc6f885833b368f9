/* A librtlsdr with no hardware behind it. It keeps real time, and fails on request. */
#include <math.h>
#include <rtl-sdr.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "radio.h"

struct rtlsdr_dev {
    struct radio radio;
    uint32_t center_hz;
    int gain_tenths;
};

static struct rtlsdr_dev dongle;

static int is_blog_v4(void)
{
    return is_model("blog-v4") || is_model("blog-v4-on-old-library");
}

static void hang_if_asked(void)
{
    if (has_fault("hang", 0))
        for (;;)
            pause();
}

int rtlsdr_read_async(rtlsdr_dev_t *dev, rtlsdr_read_async_cb_t deliver, void *context, uint32_t buffers,
                      uint32_t bytes)
{
    bytes = bytes > 0 && bytes % 512 == 0 ? bytes : 262144;
    radio_stream(&dev->radio, bytes / 2, buffers ? buffers : 15, deliver, context);
    return 0;
}

int rtlsdr_read_sync(rtlsdr_dev_t *dev, void *iq, int bytes, int *read)
{
    struct radio *radio = &dev->radio;
    radio->next_sample_s = fmax(radio->next_sample_s, now_s() - radio->hardware.late_s);
    radio_take(radio, iq, bytes / 2, radio->hardware.late_s);
    *read = bytes;
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t *dev)
{
    hang_if_asked();
    radio_cancel(&dev->radio);
    return 0;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t *dev, uint32_t hz)
{
    hang_if_asked();
    if (has_fault("untunable", hz) || has_fault("absent", 0)) {
        sleep_until(now_s() + dev->radio.hardware.retune_s);
        dev->center_hz = 0;
        return -1;
    }
    /* Only a V4 has an upconverter before its R828D. */
    int unlocked = has_fault("unlocked", hz) || (is_model("r828d") && hz < 24e6);
    if (unlocked)
        fprintf(stderr, "[R82XX] PLL not locked!\n");
    /* A V4's tuner has a crystal of 28.8 MHz, where an old library takes every R828D's for 16. */
    double factor = is_model("blog-v4-on-old-library") ? 28.8 / 16 : 1;
    radio_tune(&dev->radio, unlocked ? 0 : hz * factor);
    dev->center_hz = hz;
    return note("tune %u", hz);
}

int rtlsdr_open(rtlsdr_dev_t **dev, uint32_t index)
{
    if (index >= rtlsdr_get_device_count() || has_fault("busy", 0))
        return has_fault("busy", 0) ? -6 : -1;
    if (is_model("blog-v4"))
        fprintf(stderr, "RTL-SDR Blog V4 Detected\n");
    dongle = (struct rtlsdr_dev){.gain_tenths = 300};
    radio_open(&dongle.radio, 2048000, gain_step_db(30));
    *dev = &dongle;
    return 0;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t *dev, uint32_t hz)
{
    if (hz <= 225000 || hz > 3200000 || (hz > 300000 && hz <= 900000))
        return -22;
    dev->radio.rate_hz = hz;
    return 0;
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t *dev, int ppm)
{
    if (ppm == dev->radio.corrected_ppm)
        return -2;
    dev->radio.corrected_ppm = ppm;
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
        strcpy(maker, is_blog_v4() ? "RTLSDRBlog" : "Stand-in");
    if (product)
        strcpy(product, is_blog_v4() ? "Blog V4" : "RTL2838");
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
    return is_blog_v4() || is_model("r828d") ? RTLSDR_TUNER_R828D : RTLSDR_TUNER_R820T;
}
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t *dev)
{
    return dev->center_hz;
}
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t *dev)
{
    return dev->radio.rate_hz;
}
int rtlsdr_get_freq_correction(rtlsdr_dev_t *dev)
{
    return dev->radio.corrected_ppm;
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t *dev)
{
    return dev->gain_tenths;
}
int rtlsdr_set_tuner_gain(rtlsdr_dev_t *dev, int tenths)
{
    hang_if_asked();
    dev->gain_tenths = tenths;
    radio_set_gain(&dev->radio, gain_step_db(tenths / 10.0));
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
