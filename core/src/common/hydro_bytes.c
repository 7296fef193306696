#include "hydro_private.h"

void hydro_bytes_swap(void *first, void *second, size_t size)
{
    uint8_t *const one = first;
    uint8_t *const other = second;
    while (size-- > 0U) {
        const uint8_t octet = one[size];
        one[size] = other[size];
        other[size] = octet;
    }
}
