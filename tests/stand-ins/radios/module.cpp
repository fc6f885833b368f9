// A SoapySDR module for devices whose own modules Debian lacks. Each has the habits that its driver's source shows.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <cmath>

extern "C" {
#include "../dongle/radio.h"
}

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using std::string;
using std::vector;

namespace
{

// What all have in common. By itself it is a device of which nothing is known.
class Plain : public SoapySDR::Device
{
  public:
    Plain()
    {
        radio_open(&device, 2e6, 0);
    }
    string getDriverKey() const override
    {
        return "Plain";
    }
    string getNativeStreamFormat(int, size_t, double &full_scale) const override
    {
        full_scale = 32767;
        return SOAPY_SDR_CS16;
    }
    vector<string> listFrequencies(int, size_t) const override
    {
        return {"RF"};
    }
    RangeList getFrequencyRange(int, size_t, const string &) const override
    {
        return {Range(1e4, 2e9)};
    }
    void setFrequency(int, size_t, const string &, double hz, const Kwargs &) override
    {
        center_hz = hz;
        radio_tune(&device, hz);
    }
    double getFrequency(int, size_t, const string &) const override
    {
        return center_hz;
    }
    RangeList getSampleRateRange(int, size_t) const override
    {
        return {Range(2e6, 10e6)};
    }
    void setSampleRate(int, size_t, double hz) override
    {
        asked_rate_hz = device.rate_hz = hz;
    }
    double getSampleRate(int, size_t) const override
    {
        return asked_rate_hz;
    }
    vector<string> listGains(int, size_t) const override
    {
        return {"PGA"};
    }
    Range getGainRange(int, size_t, const string &) const override
    {
        return {0, 73};
    }
    void setGain(int, size_t, const string &name, double value) override
    {
        gains[name] = std::trunc(value);
        radio_set_gain(&device, GainDb());
    }
    double getGain(int, size_t, const string &name) const override
    {
        return gains[name];
    }
    SoapySDR::Stream *setupStream(int, const string &, const vector<size_t> &, const Kwargs &) override
    {
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }
    int activateStream(SoapySDR::Stream *, int, long long, size_t) override
    {
        if (filter_hz > 0)
            radio_set_filter(&device, filter_hz);
        device.next_sample_s = now_s();
        return note("rate %.0f", device.rate_hz);
    }
    int readStream(SoapySDR::Stream *, void *const *buffers, size_t wanted, int &, long long &, long) override
    {
        const int samples = std::min<size_t>(wanted, BLOCK_SAMPLES);
        uint8_t iq[2 * BLOCK_SAMPLES];
        // SoapyRemote tells of a lost datagram in no other way.
        if (has_fault("lossy", 0) && ++reads % 400 == 0) {
            radio_take(&device, iq, BLOCK_SAMPLES, 0);
            SoapySDR::log(SOAPY_SDR_SSI, "S");
        }
        radio_take(&device, iq, samples, device.hardware.late_s);
        std::transform(iq, iq + 2 * samples, static_cast<float *>(buffers[0]),
                       [](uint8_t value) { return (value - 127.5f) / 128; });
        return samples;
    }

  protected:
    static constexpr size_t BLOCK_SAMPLES = 2048;

    // At this gain the levels are those that the scene states.
    static constexpr double NOMINAL_DB = 32.8;

    virtual double GainDb() const
    {
        return NOMINAL_DB + gains["PGA"] - 30;
    }

    radio device;
    mutable std::map<string, double> gains;
    double center_hz = 0, asked_rate_hz = 0, filter_hz = 0;
    unsigned reads = 0;
};

// Both elements are reductions, and RFGR is the number of a step. The filter follows the rate.
class Sdrplay : public Plain
{
    string getDriverKey() const override
    {
        return "SDRplay";
    }
    void setFrequency(int direction, size_t channel, const string &name, double hz, const Kwargs &arguments) override
    {
        center_hz = hz;
        if (has_fault("untunable", hz))
            SoapySDR::log(SOAPY_SDR_WARNING, "The update of the frequency failed.");
        else
            Plain::setFrequency(direction, channel, name, hz, arguments);
    }
    vector<string> listGains(int, size_t) const override
    {
        return {"IFGR", "RFGR"};
    }
    Range getGainRange(int, size_t, const string &name) const override
    {
        return name == "IFGR" ? Range(20, 59) : Range(0, 9);
    }
    double GainDb() const override
    {
        // An RSP1A's, from 60 to 420 MHz.
        const double lna_reductions_db[] = {0, 6, 12, 18, 20, 26, 32, 38, 57, 62};
        return NOMINAL_DB + 30 - gains["IFGR"] - lna_reductions_db[static_cast<int>(gains["RFGR"])];
    }
    void setSampleRate(int direction, size_t channel, double hz) override
    {
        Plain::setSampleRate(direction, channel, hz);
        filter_hz = hz < 5e6 ? 1.536e6 : 5e6;
    }
    vector<double> listBandwidths(int, size_t) const override
    {
        return {200e3, 300e3, 600e3, 1.536e6, 5e6, 6e6, 7e6, 8e6};
    }
    void setBandwidth(int, size_t, double hz) override
    {
        filter_hz = hz;
    }
    double getBandwidth(int, size_t) const override
    {
        return filter_hz;
    }
};

// It keeps the filter that its last user set, whatever the rate.
class Pluto : public Plain
{
  public:
    Pluto()
    {
        filter_hz = 200e3;
    }
    string getDriverKey() const override
    {
        return "PlutoSDR";
    }
    vector<double> listBandwidths(int, size_t) const override
    {
        return {200e3, 1e6, 2e6, 3e6, 4e6, 5e6, 6e6, 7e6, 8e6, 9e6, 10e6};
    }
    void setBandwidth(int, size_t, double hz) override
    {
        filter_hz = hz;
    }
    double getBandwidth(int, size_t) const override
    {
        return filter_hz;
    }
};

// It reports any rate back, and runs at one that it lists. Its gain is an attenuator and a preamplifier.
class AirspyHf : public Plain
{
    string getDriverKey() const override
    {
        return "AirspyHF";
    }
    RangeList getSampleRateRange(int, size_t) const override
    {
        return {Range(768e3, 768e3), Range(384e3, 384e3), Range(256e3, 256e3), Range(192e3, 192e3)};
    }
    void setSampleRate(int direction, size_t channel, double hz) override
    {
        RangeList rates = getSampleRateRange(direction, channel);
        bool is_listed = std::any_of(rates.begin(), rates.end(), [hz](Range rate) { return rate.minimum() == hz; });
        asked_rate_hz = hz;
        device.rate_hz = is_listed ? hz : 768e3;
    }
    vector<string> listGains(int, size_t) const override
    {
        return {"LNA", "RF"};
    }
    Range getGainRange(int, size_t, const string &name) const override
    {
        return name == "LNA" ? Range(0, 6, 6) : Range(-48, 0, 6);
    }
    void setGain(int direction, size_t channel, const string &name, double value) override
    {
        Plain::setGain(direction, channel, name, 6 * std::round(value / 6));
    }
    double GainDb() const override
    {
        return NOMINAL_DB + gains["LNA"] + gains["RF"] + 18;
    }
};

template <typename Model> SoapySDR::Device *Make(const Kwargs &)
{
    return new Model;
}

SoapySDR::KwargsList FindIfNamed(const Kwargs &arguments)
{
    return SoapySDR::KwargsList(arguments.count("driver"));
}

SoapySDR::Registry plain("plain", FindIfNamed, Make<Plain>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry sdrplay("sdrplay", FindIfNamed, Make<Sdrplay>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry pluto("plutosdr", FindIfNamed, Make<Pluto>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry airspy_hf("airspyhf", FindIfNamed, Make<AirspyHf>, SOAPY_SDR_ABI_VERSION);

} // namespace
