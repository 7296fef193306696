#include "spinel/speed.h"

#include <stddef.h>

speed_t spinel_speed(uint32_t baud)
{
    static const struct {
        uint32_t baud;
        speed_t code;
    } speeds[] = {{9600, B9600},       {19200, B19200},    {38400, B38400},     {57600, B57600},
                  {115200, B115200},   {230400, B230400},  {460800, B460800},   {500000, B500000},
                  {576000, B576000},   {921600, B921600},  {1000000, B1000000}, {1152000, B1152000},
                  {1500000, B1500000}, {2000000, B2000000}};
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
        if (speeds[i].baud == baud) {
            return speeds[i].code;
        }
    }
    return B0;
}
