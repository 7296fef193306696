/* The face that ns-3 sees: attributes, trace sources and the routing protocol. */
#include "ns3/hydro-routing.h"

#include "params.h"
#include "router.h"

#include <ns3/abort.h>
#include <ns3/boolean.h>
#include <ns3/enum.h>
#include <ns3/ipv6-route.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>
#include <ns3/uinteger.h>
#include <ns3/virtual-net-device.h>

#include <algorithm>
#include <array>

namespace ns3
{
namespace
{

constexpr uint16_t ETHERTYPE_IPV6 = 0x86DD;
constexpr uint8_t PREFIX_BITS = 8U * HYDRO_PREFIX_SIZE;

bool IsLinkScoped(const Ipv6Address &address)
{
    return address.IsLinkLocal() || address.IsLinkLocalMulticast();
}

} // namespace

// NOLINTNEXTLINE(cert-err58-cpp): this is how ns-3 learns a type's name before main().
NS_OBJECT_ENSURE_REGISTERED(HydroRouting);

TypeId HydroRouting::GetTypeId()
{
    static const TypeId id = [] {
        TypeId type("ns3::HydroRouting");
        type.SetParent<Ipv6RoutingProtocol>();
        type.SetGroupName("Hydro");
        type.AddConstructor<HydroRouting>();
        const auto addOctet = [&type](const char *name, const char *help, uint8_t initial,
                                      uint8_t HydroRouting::*member, uint8_t min, uint8_t max) {
            type.AddAttribute(name, help, UintegerValue(initial), MakeUintegerAccessor(member),
                              MakeUintegerChecker<uint8_t>(min, max));
        };
        type.AddAttribute("Protocol", "The engine, which must be the same in the whole mesh.",
                          EnumValue(HYDRO), MakeEnumAccessor(&HydroRouting::m_protocol),
                          MakeEnumChecker(HYDRO, "Hydro", MATRIX, "Matrix", LANDMARK, "Landmark"));
        type.AddAttribute(
            "Prefix", "The /64 that a border router advertises, and a node has until it hears one.",
            Ipv6AddressValue("fd00::"), MakeIpv6AddressAccessor(&HydroRouting::m_prefix),
            MakeIpv6AddressChecker());
        type.AddAttribute("Install", "The routes that a border router installs between nodes.",
                          EnumValue(HYDRO_INSTALL_MODE_FULL),
                          MakeEnumAccessor(&HydroRouting::m_install),
                          MakeEnumChecker(HYDRO_INSTALL_MODE_FULL, "Full", HYDRO_INSTALL_MODE_HOP,
                                          "Hop", HYDRO_INSTALL_MODE_OFF, "Off"));
        addOctet("Willingness", "A node's willingness to relay.", HYDRO_DEFAULT_WILLINGNESS,
                 &HydroRouting::m_willingness, 0, UINT8_MAX);
        addOctet("MaxFrameRetries", "The MAC's macMaxFrameRetries.", 7,
                 &HydroRouting::m_maxFrameRetries, 0, 7);
        addOctet("NodeQueueSize", "Datagrams that a node queues.", 8,
                 &HydroRouting::m_nodeQueueSize, 2, UINT8_MAX);
        type.AddAttribute("NodeQueueBytes",
                          "Octets that a node's queued datagrams share; 0 is enough for any.",
                          UintegerValue(0), MakeUintegerAccessor(&HydroRouting::m_nodeQueueBytes),
                          MakeUintegerChecker<uint32_t>(0, UINT8_MAX * HYDRO_BUFFER_SIZE));
        addOctet("BorderQueueSize", "Datagrams that a border router queues.", 64,
                 &HydroRouting::m_borderQueueSize, 2, UINT8_MAX);
        type.AddAttribute("MaxRouters", "Routers that a border router has memory for.",
                          UintegerValue(4096), MakeUintegerAccessor(&HydroRouting::m_maxRouters),
                          MakeUintegerChecker<uint16_t>(2, HYDRO_ANY_BORDER));
        type.AddAttribute("LinkLifetime", "How long a border router keeps an unreported link.",
                          TimeValue(Hours(1)), MakeTimeAccessor(&HydroRouting::m_linkLifetime),
                          MakeTimeChecker(Seconds(1), Days(7)));
        type.AddAttribute(
            "BackhaulDelay", "From this border router to any other.", TimeValue(MilliSeconds(1)),
            MakeTimeAccessor(&HydroRouting::m_backhaulDelay), MakeTimeChecker(Time()));
        HydroAddParams(type, &HydroRouting::m_params);
        type.AddTraceSource("Drop", "A datagram was dropped.",
                            MakeTraceSourceAccessor(&HydroRouting::m_dropTrace),
                            "ns3::HydroRouting::DropTracedCallback");
        type.AddTraceSource("Tx", "A transmission to a neighbour has ended.",
                            MakeTraceSourceAccessor(&HydroRouting::m_txTrace),
                            "ns3::HydroRouting::TxTracedCallback");
        type.AddTraceSource("RouteChange", "The default route or an installed one has changed.",
                            MakeTraceSourceAccessor(&HydroRouting::m_routeChangeTrace),
                            "ns3::HydroRouting::RouteChangeTracedCallback");
        return type;
    }();
    return id;
}

HydroRouting::HydroRouting() : m_random(CreateObject<UniformRandomVariable>())
{
}

HydroRouting::~HydroRouting() = default;

void HydroRouting::DoDispose()
{
    if (m_backhaul) {
        std::replace(m_backhaul->begin(), m_backhaul->end(), this, {});
    }
    m_router.reset();
    m_mesh = nullptr;
    m_ipv6 = nullptr;
    Ipv6RoutingProtocol::DoDispose();
}

void HydroRouting::SetIpv6(Ptr<Ipv6> ipv6)
{
    m_ipv6 = ipv6;
}

void HydroRouting::Attach(const Ptr<LrWpanNetDevice> &device,
                          const std::shared_ptr<Backhaul> &backhaul)
{
    std::array<uint8_t, HYDRO_ADDRESS_SIZE> prefix{};
    m_prefix.GetBytes(prefix.data());
    NS_ABORT_MSG_IF(hydro_address_scope(prefix.data()) != HYDRO_SCOPE_GLOBAL ||
                        m_prefix.CombinePrefix(Ipv6Prefix(PREFIX_BITS)) != m_prefix,
                    "HydroRouting: Prefix " << m_prefix << " is no routable /64, as fd00:: is");
    NS_ABORT_MSG_IF(m_prefix.IsDocumentation(),
                    "HydroRouting: Prefix " << m_prefix
                                            << " is in 2001:db8::/32, which ns-3 does not forward");
    m_router = std::make_unique<HydroRouter>(*this, device);
    m_backhaul = backhaul;
    if (m_backhaul) {
        m_backhaul->push_back(this);
        m_ipv6->SetAttribute("IpForward", BooleanValue(true));
    }
    m_mesh = CreateObject<VirtualNetDevice>();
    m_mesh->SetAddress(device->GetMac()->GetShortAddress());
    m_mesh->SetMtu(HYDRO_IPV6_MTU);
    m_mesh->SetSendCallback(MakeCallback(&HydroRouting::SendFromStack, this));
    device->GetNode()->AddDevice(m_mesh);
    m_interface = m_ipv6->AddInterface(m_mesh);
    m_ipv6->SetForwarding(m_interface, true);
    m_ipv6->SetUp(m_interface);
}

void HydroRouting::Start()
{
    m_ipv6->SetUp(GetInterface());
}

void HydroRouting::Stop()
{
    m_ipv6->SetDown(GetInterface());
}

/* Applications are given their addresses before the run, so the node's cannot wait to be learnt. */
void HydroRouting::NotifyInterfaceUp(uint32_t interface)
{
    if (interface == m_interface && m_address.IsAny()) {
        SetAddress(Ipv6Address::MakeAutoconfiguredAddress(m_mesh->GetAddress(), m_prefix));
        m_router->Start();
    }
}

void HydroRouting::NotifyInterfaceDown(uint32_t interface)
{
    if (interface == m_interface) {
        m_address = Ipv6Address::GetAny();
        m_router->Stop();
    }
}

void HydroRouting::SetAddress(const Ipv6Address &address)
{
    if (address == m_address) {
        return;
    }
    for (const Ipv6Address &old : ListAddresses()) {
        m_ipv6->RemoveAddress(m_interface, old);
    }
    m_address = address;
    m_router->GetRadio().SetPrefix(address);
    for (const Ipv6Address &own : ListAddresses()) {
        m_ipv6->AddAddress(m_interface, Ipv6InterfaceAddress(own, Ipv6Prefix(PREFIX_BITS)), false);
    }
}

/* The router's own comes first, so that the stack chooses it as a source. */
std::vector<Ipv6Address> HydroRouting::ListAddresses() const
{
    if (m_address.IsAny()) {
        return {};
    }
    if (!m_backhaul) {
        return {m_address};
    }
    std::array<uint8_t, HYDRO_ADDRESS_SIZE> own{};
    std::array<uint8_t, HYDRO_ADDRESS_SIZE> anyBorder{};
    m_address.GetBytes(own.data());
    hydro_address_make(anyBorder.data(), own.data(), HYDRO_ANY_BORDER);
    return {m_address, Ipv6Address::Deserialize(anyBorder.data())};
}

uint32_t HydroRouting::GetInterface() const
{
    NS_ABORT_MSG_UNLESS(m_router, "HydroRouting: HydroHelper::Install() has not given it a device");
    return m_interface;
}

hydro_status HydroRouting::GetStatus() const
{
    GetInterface();
    return m_router->GetStatus();
}

const hydro_node *HydroRouting::GetNodeEngine() const
{
    return m_router ? m_router->GetNode() : nullptr;
}

const hydro_border *HydroRouting::GetBorderEngine() const
{
    return m_router ? m_router->GetBorder() : nullptr;
}

int64_t HydroRouting::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1 + (m_router ? m_router->GetRadio().AssignStreams(stream + 1) : 0);
}

bool HydroRouting::SendFromStack(Ptr<Packet> datagram, const Address & /*from*/,
                                 const Address & /*to*/, uint16_t /*type*/)
{
    m_router->Send(datagram);
    return true;
}

void HydroRouting::DeliverToStack(const Ptr<Packet> &datagram)
{
    m_mesh->Receive(datagram, ETHERTYPE_IPV6, m_mesh->GetBroadcast(), m_mesh->GetAddress(),
                    NetDevice::PACKET_HOST);
}

/* On a node, the mesh is the default route. */
bool HydroRouting::LeadsIntoMesh(const Ipv6Address &destination) const
{
    const Ipv6Prefix mask(PREFIX_BITS);
    if (destination.IsMulticast() || destination.IsLinkLocal() ||
        mask.IsMatch(destination, m_address)) {
        return true;
    }
    for (uint32_t interface = 0; interface < m_ipv6->GetNInterfaces(); interface++) {
        for (uint32_t i = 0; i < m_ipv6->GetNAddresses(interface); i++) {
            if (m_ipv6->GetAddress(interface, i).IsInSameSubnet(destination)) {
                return false;
            }
        }
    }
    return !m_backhaul;
}

Ptr<Ipv6Route> HydroRouting::MakeRoute(const Ipv6Address &destination) const
{
    Ptr<Ipv6Route> route = Create<Ipv6Route>();
    route->SetDestination(destination);
    route->SetSource(IsLinkScoped(destination)
                         ? Ipv6Address::MakeAutoconfiguredLinkLocalAddress(m_mesh->GetAddress())
                         : m_address);
    route->SetGateway(Ipv6Address::GetZero());
    route->SetOutputDevice(m_mesh);
    return route;
}

Ptr<Ipv6Route> HydroRouting::RouteOutput(Ptr<Packet> /*packet*/, const Ipv6Header &header,
                                         Ptr<NetDevice> device, Socket::SocketErrno &error)
{
    const bool isOurs =
        !m_address.IsAny() && (device ? device == m_mesh : LeadsIntoMesh(header.GetDestination()));
    error = isOurs ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
    return isOurs ? MakeRoute(header.GetDestination()) : nullptr;
}

/* Whether the stack would hand a datagram that the core has finished with back to it. */
bool HydroRouting::WouldCircle(const Ptr<const Packet> &packet, const Ipv6Header &header) const
{
    if (header.GetDestination().IsMulticast()) {
        return false;
    }
    Socket::SocketErrno error = Socket::ERROR_NOTERROR;
    const Ptr<Ipv6Route> route =
        m_ipv6->GetRoutingProtocol()->RouteOutput(packet->Copy(), header, nullptr, error);
    return route && route->GetOutputDevice() == m_mesh;
}

bool HydroRouting::RouteInput(Ptr<const Packet> packet, const Ipv6Header &header,
                              Ptr<const NetDevice> device, UnicastForwardCallback forward,
                              MulticastForwardCallback /*forwardMulticast*/,
                              LocalDeliverCallback /*deliver*/, ErrorCallback /*refuse*/)
{
    const Ipv6Address destination = header.GetDestination();
    const bool isFromMesh = PeekPointer(device) == PeekPointer(m_mesh);
    if (isFromMesh && WouldCircle(packet, header)) {
        const Ptr<Packet> datagram = packet->Copy();
        datagram->AddHeader(header);
        m_router->Refuse(datagram);
        return true;
    }
    // The core has done the forwarding within the mesh; what is leaving it is not ours to route.
    if (!m_backhaul || m_address.IsAny() || isFromMesh ||
        !Ipv6Prefix(PREFIX_BITS).IsMatch(destination, m_address)) {
        return false;
    }
    forward(device, MakeRoute(destination), packet, header);
    return true;
}

void HydroRouting::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    std::ostream &out = *stream->GetStream();
    out << "Node: " << m_ipv6->GetObject<Node>()->GetId() << ", Time: " << Now().As(unit)
        << ", Hydro routing table\n";
    hydro_describe listing{};
    while (m_router && m_router->Describe(listing)) {
        out << listing.line << '\n';
    }
    out << (m_router && m_router->IsRunning() ? "" : "stopped\n") << std::endl;
}

/* The mesh takes no addresses or routes from the stack. */
void HydroRouting::NotifyAddAddress(uint32_t, Ipv6InterfaceAddress)
{
}

void HydroRouting::NotifyRemoveAddress(uint32_t, Ipv6InterfaceAddress)
{
}

void HydroRouting::NotifyAddRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address)
{
}

void HydroRouting::NotifyRemoveRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address)
{
}

} // namespace ns3
