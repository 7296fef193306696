/* A repair to the 802.15.4 PHY of ns-3.37. Include it in one file only. */
#ifndef HYDRO_NS3_PHY_H
#define HYDRO_NS3_PHY_H

#include <ns3/lr-wpan-phy.h>

namespace ns3
{

/* The flag is private and has no setter, but an explicit instantiation may name it. */
using HydroPhyFlag = bool LrWpanPhy::*;
HydroPhyFlag HydroRxCanceled();
template <HydroPhyFlag flag> struct HydroPhyAccess {
    friend HydroPhyFlag HydroRxCanceled()
    {
        return flag;
    }
};
template struct HydroPhyAccess<&LrWpanPhy::m_isRxCanceled>;

/**
 * A sink for `PhyRxBegin`. A frame that starts just as an acknowledgement falls due is marked as
 * cancelled. If a stronger one replaces it, the mark stays: the PHY then never leaves BUSY_RX, and
 * the next signal crashes it.
 */
inline void HydroForgetCanceledFrame(LrWpanPhy *phy, Ptr<const Packet> /*frame*/)
{
    phy->*HydroRxCanceled() = false;
}

} // namespace ns3

#endif
