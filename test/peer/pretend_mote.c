/*
 * A mote for testing the host. Each but the first sends mote 1 a frame every second: in a slot of
 * its own, or with $TOGETHER all at once. Mote 1 tells what it hears, and how strongly.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint64_t simCurrentTime, simRtimerCurrentTicks, simEtimerNextExpirationTime,
    simRtimerNextExpirationTime, simLastPacketTimestamp;
int simProcessRunValue, simEtimerPending, simRtimerPending, simInSize, simOutSize,
    simSignalStrength, simLastSignalStrength, simRadioChannel, simLoggedLength, simMoteID,
    simRandomSeed;
char simReceiving, simRadioHWOn, simMoteIDChanged, simLoggedData[64];
uint8_t simInDataBuffer[128], simOutDataBuffer[128];

int cooja_init(void);
void cooja_tick(void);

int cooja_init(void)
{
    simRadioHWOn = 1;
    simEtimerPending = 1;
    simLoggedLength = snprintf(simLoggedData, sizeof simLoggedData, "BOOT\n");
    return 0;
}

void cooja_tick(void)
{
    const uint64_t slot_ms = getenv("TOGETHER") != NULL ? 0U : 10U * (uint64_t)simMoteID;
    if (simInSize > 0) {
        simLoggedLength = snprintf(simLoggedData, sizeof simLoggedData, "HEARD %d %d\n",
                                   simInDataBuffer[7], simLastSignalStrength);
        simInSize = 0;
    }
    if (simMoteID != 1 && simCurrentTime == simEtimerNextExpirationTime) {
        const uint8_t frame[] = {0x41, 0x88, 0, 0x23, 0, 1, 0, (uint8_t)simMoteID, 0};
        memcpy(simOutDataBuffer, frame, sizeof frame);
        simOutSize = sizeof frame;
    }
    if (simCurrentTime >= simEtimerNextExpirationTime) {
        simEtimerNextExpirationTime = (simCurrentTime / 1000U + 1U) * 1000U + slot_ms;
    }
}
