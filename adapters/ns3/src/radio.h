/* Whole datagrams over ns-3's 6LoWPAN and 802.15.4 MAC, with the results that the core needs. */
#ifndef HYDRO_NS3_RADIO_H
#define HYDRO_NS3_RADIO_H

#include "hydro/hydro.h"

#include <ns3/net-device.h>
#include <ns3/nstime.h>
#include <ns3/packet.h>

#include <deque>
#include <map>

namespace ns3
{

class LrWpanMac;
class LrWpanNetDevice;
class SixLowPanNetDevice;
class VirtualNetDevice;
struct McpsDataConfirmParams;
struct McpsDataIndicationParams;

/**
 * LrWpanNetDevice drops the MAC's results and link quality, and SixLowPanNetDevice queues every
 * fragment at once. So this stands between the two, and gives the MAC one frame at a time.
 */
class HydroRadio
{
  public:
    class Listener
    {
      public:
        virtual ~Listener() = default;
        virtual void Received(const Ptr<const Packet> &datagram, uint16_t from, uint8_t quality,
                              bool wasBroadcast) = 0;
        /** `attempts` is as for hydro_host_sent(); `frames` counts every transmission. */
        virtual void Sent(hydro_outcome outcome, uint8_t attempts, uint32_t frames) = 0;
    };

    HydroRadio(const Ptr<LrWpanNetDevice> &device, Listener &listener);
    ~HydroRadio();

    void SwitchOn(uint8_t maxFrameRetries);
    void SwitchOff();

    /** Makes the /64 of `address` the one that 6LoWPAN elides. */
    void SetPrefix(const Ipv6Address &address);

    /** The listener hears the result later, unless the radio is switched off first. */
    void Send(const hydro_packet &datagram, const Ptr<const Packet> &original);

    uint16_t GetAddress() const;
    int64_t AssignStreams(int64_t stream);

    /** `device`'s short address. */
    static uint16_t AddressOf(const Ptr<LrWpanNetDevice> &device);

  private:
    struct Neighbour {
        Time heard = Time::Min();
        uint8_t sequence = 0;
        uint8_t quality = 0;       /**< Of the worst frame of its latest datagram. */
        bool wasBroadcast = false; /**< Its latest frame. */
    };

    struct Transmission {
        std::deque<Ptr<Packet>> waiting;
        uint16_t nextHop = 0;
        hydro_radio_result result{};
        uint32_t frames = 0;  /**< In all. */
        uint8_t attempts = 0; /**< Of the fragment under way. */
    };

    void SetContext(bool compresses);
    bool QueueFrame(Ptr<Packet> frame, const Address &from, const Address &to, uint16_t type);
    void SendFrame();
    void CountFrame(Ptr<const Packet> frame);
    void Confirm(McpsDataConfirmParams result);
    void Continue(uint8_t handle, bool acked);
    void ReceiveFrame(McpsDataIndicationParams details, Ptr<Packet> frame);
    bool ReceiveDatagram(Ptr<NetDevice> device, Ptr<const Packet> datagram, uint16_t type,
                         const Address &from);

    Listener &m_listener;
    Ptr<LrWpanMac> m_mac;
    Ptr<VirtualNetDevice> m_frames;
    Ptr<SixLowPanNetDevice> m_lowpan;
    Ipv6Address m_context;
    std::map<uint16_t, Neighbour> m_neighbours;
    Transmission m_transmission;
    uint8_t m_handle = 0; /**< Of the one frame whose result is still wanted. */
    bool m_on = false;
};

} // namespace ns3

#endif
