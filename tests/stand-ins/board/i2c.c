/*
 * An I2C bus with a BME280 on it, for the published node. System.Device.Gpio asks for "libc" by name, and
 * the runtime tries libc.so first. So this library has that name, and passes all else on to the real one.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdint.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define BUS "/dev/i2c-98"

enum { ADDRESS = 0x76 };

/* The trimming and the raw temperature are the worked example of Bosch's data sheet: 25.08 degrees. */
static uint8_t registers[256] = {[0x88] = 0x70, 0x6B, 0x43, 0x67, 0x18, 0xFC, [0xD0] = 0x60, [0xFA] = 0x7E, 0xED, 0x00};
static uint8_t next_register;
static int bus = -1;

/* A write names a register first, and reading goes on from there. */
static int transfer(struct i2c_msg *message)
{
    if (message->addr != ADDRESS) {
        errno = EREMOTEIO;
        return -1;
    }
    for (int k = 0; k < message->len; k++) {
        if (message->flags & I2C_M_RD)
            message->buf[k] = registers[next_register++];
        else if (k == 0)
            next_register = message->buf[0];
        else
            registers[next_register++] = message->buf[k];
    }
    return 0;
}

int open(const char *path, int flags, ...)
{
    if (strcmp(path, BUS) != 0)
        return syscall(SYS_openat, AT_FDCWD, path, flags, 0666);
    bus = syscall(SYS_openat, AT_FDCWD, "/dev/null", flags);
    return bus;
}

int close(int file)
{
    bus = file == bus ? -1 : bus;
    return syscall(SYS_close, file);
}

int ioctl(int file, unsigned request, void *argument)
{
    if (file != bus)
        return syscall(SYS_ioctl, file, request, argument);
    if (request == I2C_FUNCS) {
        *(uint32_t *)argument = I2C_FUNC_I2C;
        return 0;
    }
    struct i2c_rdwr_ioctl_data *data = argument;
    for (unsigned k = 0; k < data->nmsgs; k++)
        if (transfer(&data->msgs[k]) < 0)
            return -1;
    return data->nmsgs;
}
