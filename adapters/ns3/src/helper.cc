#include "ns3/hydro-helper.h"

#include "radio.h"

#include <ns3/abort.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-routing-table-entry.h>
#include <ns3/ipv6-static-routing.h>
#include <ns3/lr-wpan-net-device.h>

#include <algorithm>

namespace ns3
{
namespace
{

constexpr int16_t PRIORITY = 10;
constexpr uint16_t FIRST_GROUP_ADDRESS = 0x8000;
constexpr uint16_t LAST_GROUP_ADDRESS = 0x9FFF;

/* A protocol cannot be given its stack twice, so the list gets a copy of the static routes. */
Ptr<Ipv6ListRouting> MakeListRouting(const Ptr<Ipv6> &ipv6)
{
    const auto before = DynamicCast<Ipv6StaticRouting>(ipv6->GetRoutingProtocol());
    NS_ABORT_MSG_UNLESS(before, "HydroHelper: a node's IPv6 routing must be static, or a list");
    const auto after = CreateObject<Ipv6StaticRouting>();
    auto list = CreateObject<Ipv6ListRouting>();
    list->AddRoutingProtocol(after, 0);
    ipv6->SetRoutingProtocol(list);
    while (after->GetNRoutes() > 0U) {
        after->RemoveRoute(0);
    }
    for (uint32_t i = 0; i < before->GetNRoutes(); i++) {
        const Ipv6RoutingTableEntry route = before->GetRoute(i);
        after->AddNetworkRouteTo(route.GetDestNetwork(), route.GetDestNetworkPrefix(),
                                 route.GetGateway(), route.GetInterface(), route.GetPrefixToUse(),
                                 before->GetMetric(i));
    }
    NS_ABORT_MSG_IF(before->GetNMulticastRoutes() > 0U,
                    "HydroHelper: add static multicast routes after Install()");
    before->Dispose();
    return list;
}

} // namespace

HydroHelper::HydroHelper()
    : m_backhaul(std::make_shared<HydroRouting::Backhaul>()), m_taken(HYDRO_ANY_BORDER)
{
    m_factory.SetTypeId(HydroRouting::GetTypeId());
}

HydroHelper *HydroHelper::Copy() const
{
    return new HydroHelper(*this);
}

void HydroHelper::Set(const std::string &name, const AttributeValue &value)
{
    m_factory.Set(name, value);
}

Ptr<Ipv6RoutingProtocol> HydroHelper::Create(Ptr<Node> node) const
{
    const auto routing = m_factory.Create<HydroRouting>();
    node->AggregateObject(routing);
    return routing;
}

Ptr<HydroRouting> HydroHelper::AddRouting(const Ptr<Node> &node) const
{
    if (!node->GetObject<Ipv6>()) {
        InternetStackHelper stack;
        stack.SetIpv4StackInstall(false);
        stack.Install(node);
    }
    if (!node->GetObject<HydroRouting>()) {
        const auto ipv6 = node->GetObject<Ipv6>();
        const auto list = DynamicCast<Ipv6ListRouting>(ipv6->GetRoutingProtocol());
        (list ? list : MakeListRouting(ipv6))->AddRoutingProtocol(Create(node), PRIORITY);
    }
    return node->GetObject<HydroRouting>();
}

Ipv6InterfaceContainer HydroHelper::Install(const NetDeviceContainer &devices,
                                            const NodeContainer &borderRouters)
{
    Ipv6InterfaceContainer interfaces;
    for (uint32_t i = 0; i < devices.GetN(); i++) {
        const auto device = DynamicCast<LrWpanNetDevice>(devices.Get(i));
        NS_ABORT_MSG_UNLESS(device, "HydroHelper: device "
                                        << i
                                        << " is no LrWpanNetDevice; Hydro adds 6LoWPAN itself");
        const Ptr<Node> node = device->GetNode();
        const uint16_t address = HydroRadio::AddressOf(device);
        NS_ABORT_MSG_IF(!hydro_is_node(address) ||
                            (address >= FIRST_GROUP_ADDRESS && address <= LAST_GROUP_ADDRESS),
                        "HydroHelper: short address " << address << " is reserved");
        NS_ABORT_MSG_IF(m_taken[address], "HydroHelper: two devices have short address "
                                              << address << "; call AssociateToPan() first");
        m_taken[address] = true;
        const Ptr<HydroRouting> routing = AddRouting(node);
        NS_ABORT_MSG_IF(routing->m_router,
                        "HydroHelper: node " << node->GetId() << " has a Hydro radio already");
        const bool isBorder =
            std::find(borderRouters.Begin(), borderRouters.End(), node) != borderRouters.End();
        routing->Attach(device, isBorder ? m_backhaul : nullptr);
        interfaces.Add(node->GetObject<Ipv6>(), routing->GetInterface());
    }
    for (uint32_t i = 0; i < borderRouters.GetN(); i++) {
        const auto routing = borderRouters.Get(i)->GetObject<HydroRouting>();
        NS_ABORT_MSG_IF(!routing || !routing->m_backhaul, "HydroHelper: border router "
                                                              << borderRouters.Get(i)->GetId()
                                                              << " has none of the devices");
    }
    NS_ABORT_MSG_IF(m_backhaul->size() > HYDRO_BORDER_PEERS + 1U,
                    "HydroHelper: at most " << HYDRO_BORDER_PEERS + 1U << " border routers fit");
    return interfaces;
}

int64_t HydroHelper::AssignStreams(const NodeContainer &nodes, int64_t stream)
{
    int64_t taken = 0;
    for (uint32_t i = 0; i < nodes.GetN(); i++) {
        const auto routing = nodes.Get(i)->GetObject<HydroRouting>();
        taken += routing ? routing->AssignStreams(stream + taken) : 0;
    }
    return taken;
}

} // namespace ns3
