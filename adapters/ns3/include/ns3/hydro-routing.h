/** @file
 * Hydro as an ns-3 routing protocol. HydroHelper installs it; docs/ns-3.md lists its attributes.
 */
#ifndef HYDRO_NS3_ROUTING_H
#define HYDRO_NS3_ROUTING_H

#include "hydro/hydro.h"

#include <ns3/ipv6-routing-protocol.h>
#include <ns3/traced-callback.h>

#include <memory>
#include <vector>

namespace ns3
{

class HydroRouter;
class LrWpanNetDevice;
class UniformRandomVariable;
class VirtualNetDevice;

/**
 * One node or border router. It is aggregated to its Node, so its path is
 * `/NodeList/N/$ns3::HydroRouting`. IPv6 sees the whole mesh as one link, behind GetInterface().
 * Routers are named by their short addresses.
 */
class HydroRouting : public Ipv6RoutingProtocol
{
  public:
    /** The values of the attribute `Protocol`, which chooses the engine. */
    enum Protocol {
        HYDRO,   /**< The default. */
        MATRIX,  /**< hydro/matrix.h. */
        LANDMARK /**< hydro/landmark.h. */
    };

    /** The `Drop` trace: a datagram, with its IPv6 header. See hydro_verdict_name(). */
    using DropTracedCallback = void (*)(Ptr<const Packet> datagram, hydro_verdict cause);

    /** The `Tx` trace: a datagram has had its turn on the radio. Retries count as `frames`. */
    using TxTracedCallback = void (*)(Ptr<const Packet> datagram, uint16_t nextHop,
                                      hydro_outcome outcome, uint32_t frames);

    /**
     * The `RouteChange` trace: a node's next hop towards `destination` has changed. That is
     * HYDRO_ANY_BORDER for the primary default route. A next hop of HYDRO_NO_NODE is no route.
     */
    using RouteChangeTracedCallback = void (*)(uint16_t destination, uint16_t oldNextHop,
                                               uint16_t newNextHop);

    static TypeId GetTypeId();
    HydroRouting();
    ~HydroRouting() override;

    /** Kills the router: it falls silent and loses all state. So does Ipv6::SetDown(). */
    void Stop();

    /** Boots a stopped router, as Ipv6::SetUp() does. Routers start by themselves at first. */
    void Start();

    /**
     * The index of the IPv6 interface on the mesh. Its address 1 is the global one; a border
     * router's address 2 is the one that they all answer to, PREFIX::ff:fe00:fffe.
     */
    uint32_t GetInterface() const;

    /** The router's place in the mesh; with no parent and no address while it is stopped. */
    hydro_status GetStatus() const;

    /** The engine, to read its tables; null but on a running node with Protocol HYDRO. */
    const hydro_node *GetNodeEngine() const;

    /** Likewise on a border router. Both last until the router stops. */
    const hydro_border *GetBorderEngine() const;

    /** Fixes the random streams of the router and its 6LoWPAN layer. @return How many it took. */
    int64_t AssignStreams(int64_t stream);

    /** A heading, then the lines of hydro/describe.h. */
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

    Ptr<Ipv6Route> RouteOutput(Ptr<Packet> packet, const Ipv6Header &header, Ptr<NetDevice> device,
                               Socket::SocketErrno &error) override;
    bool RouteInput(Ptr<const Packet> packet, const Ipv6Header &header, Ptr<const NetDevice> device,
                    UnicastForwardCallback forward, MulticastForwardCallback forwardMulticast,
                    LocalDeliverCallback deliver, ErrorCallback refuse) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv6InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv6InterfaceAddress address) override;
    void NotifyAddRoute(Ipv6Address destination, Ipv6Prefix mask, Ipv6Address nextHop,
                        uint32_t interface, Ipv6Address prefixToUse) override;
    void NotifyRemoveRoute(Ipv6Address destination, Ipv6Prefix mask, Ipv6Address nextHop,
                           uint32_t interface, Ipv6Address prefixToUse) override;
    void SetIpv6(Ptr<Ipv6> ipv6) override;

  protected:
    void DoDispose() override;

  private:
    friend class HydroHelper;
    friend class HydroRouter;

    /** Border routers that reach each other. Null where one has been disposed of. */
    using Backhaul = std::vector<HydroRouting *>;

    void Attach(const Ptr<LrWpanNetDevice> &device, const std::shared_ptr<Backhaul> &backhaul);
    bool SendFromStack(Ptr<Packet> datagram, const Address &from, const Address &to, uint16_t type);
    void DeliverToStack(const Ptr<Packet> &datagram);
    void SetAddress(const Ipv6Address &address);
    std::vector<Ipv6Address> ListAddresses() const;
    bool WouldCircle(const Ptr<const Packet> &packet, const Ipv6Header &header) const;
    bool LeadsIntoMesh(const Ipv6Address &destination) const;
    Ptr<Ipv6Route> MakeRoute(const Ipv6Address &destination) const;

    Protocol m_protocol = HYDRO;
    hydro_params m_params = hydro_params_default;
    Ipv6Address m_prefix;
    hydro_install_mode m_install = HYDRO_INSTALL_MODE_FULL;
    uint8_t m_willingness = 0;
    uint8_t m_maxFrameRetries = 0;
    uint8_t m_nodeQueueSize = 0;
    uint8_t m_borderQueueSize = 0;
    uint32_t m_nodeQueueBytes = 0;
    uint16_t m_maxRouters = 0;
    Time m_linkLifetime;
    Time m_backhaulDelay;

    TracedCallback<Ptr<const Packet>, hydro_verdict> m_dropTrace;
    TracedCallback<Ptr<const Packet>, uint16_t, hydro_outcome, uint32_t> m_txTrace;
    TracedCallback<uint16_t, uint16_t, uint16_t> m_routeChangeTrace;

    Ptr<Ipv6> m_ipv6;
    Ptr<VirtualNetDevice> m_mesh;
    Ptr<UniformRandomVariable> m_random;
    uint32_t m_interface = UINT32_MAX;
    Ipv6Address m_address;
    std::shared_ptr<Backhaul> m_backhaul; /**< Null on a node. */
    std::unique_ptr<HydroRouter> m_router;
};

} // namespace ns3

#endif
