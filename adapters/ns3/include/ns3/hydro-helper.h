/** @file
 * Installs Hydro on ns-3's IEEE 802.15.4 devices.
 */
#ifndef HYDRO_NS3_HELPER_H
#define HYDRO_NS3_HELPER_H

#include "ns3/hydro-routing.h"

#include <ns3/ipv6-interface-container.h>
#include <ns3/ipv6-routing-helper.h>
#include <ns3/net-device-container.h>
#include <ns3/node-container.h>
#include <ns3/object-factory.h>

namespace ns3
{

/** Builds one mesh. The static PrintRoutingTable functions of the base class print its tables. */
class HydroHelper : public Ipv6RoutingHelper
{
  public:
    HydroHelper();

    /** Sets an attribute of HydroRouting for the routers that are installed from now on. */
    void Set(const std::string &name, const AttributeValue &value);

    /**
     * Makes a router of each LrWpanNetDevice's node: adds 6LoWPAN, the internet stack if it has
     * none, Hydro ahead of its other routing, and an interface whose address 1 is the global one.
     * The devices need one PAN and distinct short addresses, as from AssociateToPan(); the program
     * is aborted with the cause otherwise.
     * @param borderRouters Those of the devices' nodes that are border routers. They forward
     *        between all their interfaces, and those of one helper share a backhaul.
     * @return The interfaces, in the order of `devices`.
     */
    Ipv6InterfaceContainer Install(const NetDeviceContainer &devices,
                                   const NodeContainer &borderRouters = NodeContainer());

    /** Fixes the random streams of the nodes' routers, from `stream` on. @return How many. */
    static int64_t AssignStreams(const NodeContainer &nodes, int64_t stream);

    HydroHelper *Copy() const override;

    /** For Ipv6ListRoutingHelper. The protocol is idle until Install() gives it a device. */
    Ptr<Ipv6RoutingProtocol> Create(Ptr<Node> node) const override;

  private:
    Ptr<HydroRouting> AddRouting(const Ptr<Node> &node) const;

    ObjectFactory m_factory;
    std::shared_ptr<HydroRouting::Backhaul> m_backhaul;
    std::vector<bool> m_taken; /**< By short address. */
};

} // namespace ns3

#endif
