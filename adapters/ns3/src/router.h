/* Runs one engine and its queue on ns-3's clock, and carries out the verdicts. */
#ifndef HYDRO_NS3_ROUTER_H
#define HYDRO_NS3_ROUTER_H

#include "ns3/hydro-routing.h"
#include "radio.h"

#include <ns3/event-id.h>

namespace ns3
{

class HydroRouter : private HydroRadio::Listener
{
  public:
    HydroRouter(HydroRouting &owner, const Ptr<LrWpanNetDevice> &device);
    ~HydroRouter() override;

    /** Boots in an event of its own, so that attributes can still be set until then. */
    void Start();
    void Stop();

    /** A datagram from this node's IPv6 stack. */
    void Send(const Ptr<const Packet> &datagram);

    /** Counts and traces a datagram that the IPv6 stack has nowhere to send. */
    void Refuse(const Ptr<const Packet> &datagram);

    /** As hydro_host_describe(); false while stopped. */
    bool Describe(hydro_describe &listing) const;

    bool IsRunning() const;
    hydro_status GetStatus() const;
    const hydro_node *GetNode() const;
    const hydro_border *GetBorder() const;
    HydroRadio &GetRadio();

  private:
    /** Next hops by destination, and by the source that an installed route matches. */
    using Routes = std::map<std::pair<uint16_t, uint16_t>, uint16_t>;

    void Received(const Ptr<const Packet> &datagram, uint16_t from, uint8_t quality,
                  bool wasBroadcast) override;
    void Sent(hydro_outcome outcome, uint8_t attempts, uint32_t frames) override;

    void Boot(uint32_t life);
    hydro_config Configure();
    void CheckFeatures() const;
    void Settle(const hydro_packet &packet, hydro_verdict verdict,
                const Ptr<const Packet> &original);
    void Serve();
    void Wake();
    void Act(const hydro_packet &packet, hydro_verdict verdict, const Ptr<const Packet> &original);
    void PassToPeers(const Ptr<Packet> &packet, hydro_verdict kind, uint16_t to);
    void ReceiveFromPeer(const Ptr<Packet> &packet, hydro_verdict kind);
    void ReportChanges();
    Routes ListRoutes(uint16_t parent) const;
    Ptr<const Packet> FindOriginal(uint32_t tag) const;

    HydroRouting &m_owner;
    HydroRadio m_radio;
    uint32_t m_context;

    hydro_host m_host{};
    std::vector<uint8_t> m_state;
    std::vector<hydro_host_slot> m_slots;
    std::vector<uint8_t> m_pool;

    /** What the queued datagrams were made from, by tag. */
    std::map<uint32_t, Ptr<const Packet>> m_originals;
    const hydro_packet *m_onAir = nullptr;
    Routes m_routes;
    EventId m_timer;
    uint32_t m_lastTag = 0;
    uint32_t m_life = 0; /**< Counts stops, since an event with a context cannot be cancelled. */
    bool m_running = false;
    bool m_serving = false;
};

} // namespace ns3

#endif
