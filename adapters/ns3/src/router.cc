#include "router.h"

#include "datagram.h"
#include "params.h"

#include <ns3/abort.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/node.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <utility>

namespace ns3
{
namespace
{

/* Multicasts and control messages end without a word, so their originals wait to be pushed out. */
constexpr size_t MOST_ORIGINALS = 512;
constexpr uint32_t SMALLEST_POOL = HYDRO_QUEUE_FOR(HYDRO_CONTROL_SIZE);

constexpr struct {
    const char *name;
    const hydro_engine *node;
    const hydro_engine *border;
} PROTOCOLS[] = {{"Hydro", &hydro_engine_node, &hydro_engine_border},
                 {"Matrix", &hydro_engine_matrix, &hydro_engine_matrix_root},
                 {"Landmark", &hydro_engine_landmark, &hydro_engine_landmark_gateway}};

uint32_t Clock()
{
    return static_cast<uint32_t>(Simulator::Now().GetMilliSeconds());
}

/* Whether the host may hold a copy of a packet on which it has given `verdict`. */
bool MayBeQueued(const hydro_packet &packet, hydro_verdict verdict)
{
    if (verdict == HYDRO_DELIVER) {
        return hydro_address_scope(packet.data + HYDRO_IPV6_DESTINATION) ==
               HYDRO_SCOPE_MESH_MULTICAST;
    }
    return verdict == HYDRO_OK && !HydroIsNeighborDiscovery(packet);
}

} // namespace

HydroRouter::HydroRouter(HydroRouting &owner, const Ptr<LrWpanNetDevice> &device)
    : m_owner(owner), m_radio(device, *this), m_context(device->GetNode()->GetId())
{
}

HydroRouter::~HydroRouter() = default;

HydroRadio &HydroRouter::GetRadio()
{
    return m_radio;
}

bool HydroRouter::IsRunning() const
{
    return m_running;
}

const hydro_node *HydroRouter::GetNode() const
{
    return m_running && m_host.engine == &hydro_engine_node
               ? static_cast<const hydro_node *>(m_host.state)
               : nullptr;
}

const hydro_border *HydroRouter::GetBorder() const
{
    return m_running && m_host.engine == &hydro_engine_border
               ? static_cast<const hydro_border *>(m_host.state)
               : nullptr;
}

bool HydroRouter::Describe(hydro_describe &listing) const
{
    return m_running && hydro_host_describe(&m_host, &listing);
}

hydro_status HydroRouter::GetStatus() const
{
    hydro_status status{};
    status.address = m_radio.GetAddress();
    status.parent = HYDRO_NO_NODE;
    status.cost = HYDRO_MAX_COST;
    if (m_running) {
        hydro_host_status(&m_host, &status);
    }
    return status;
}

void HydroRouter::Start()
{
    Simulator::ScheduleWithContext(m_context, Time(), &HydroRouter::Boot, this, m_life);
}

/* A trace sink may call this in the middle of Serve(), so the queue's memory stays. */
void HydroRouter::Stop()
{
    m_life++;
    m_running = false;
    m_timer.Cancel();
    m_radio.SwitchOff();
    m_originals.clear();
    ReportChanges();
}

/* Sizes the memory to suit the attributes. */
hydro_config HydroRouter::Configure()
{
    const bool isBorder = m_owner.m_backhaul != nullptr;
    hydro_config config{};
    const auto &protocol = PROTOCOLS[m_owner.m_protocol];
    config.engine = isBorder ? protocol.border : protocol.node;
    config.address = m_radio.GetAddress();
    config.seed = static_cast<uint32_t>(m_owner.m_random->GetValue(0, UINT32_MAX));
    config.params = &m_owner.m_params;

    config.state_size = hydro_engine_size(config.engine, m_owner.m_maxRouters);
    config.slot_count = isBorder ? m_owner.m_borderQueueSize : m_owner.m_nodeQueueSize;
    config.pool_size = isBorder || m_owner.m_nodeQueueBytes == 0U
                           ? size_t{config.slot_count} * HYDRO_BUFFER_SIZE
                           : m_owner.m_nodeQueueBytes;
    m_state.resize(config.state_size);
    m_slots.resize(config.slot_count);
    m_pool.resize(config.pool_size);
    config.state = m_state.data();
    config.slots = m_slots.data();
    config.pool = m_pool.data();

    std::array<uint8_t, HYDRO_ADDRESS_SIZE> prefix{};
    m_owner.m_prefix.GetBytes(prefix.data());
    std::copy_n(prefix.begin(), HYDRO_PREFIX_SIZE, config.prefix);
    config.backhaul = isBorder && m_owner.m_backhaul->size() > 1U;
    config.install = m_owner.m_install;
    if (m_owner.m_protocol == HydroRouting::HYDRO) {
        config.link_lifetime_ms = static_cast<uint32_t>(m_owner.m_linkLifetime.GetMilliSeconds());
    }
    return config;
}

/* An attribute that is left at its default asks for nothing. */
void HydroRouter::CheckFeatures() const
{
    const HydroRouting::Protocol protocol = m_owner.m_protocol;
    const auto refuse = [protocol](bool isAsked, const char *feature) {
        NS_ABORT_MSG_IF(isAsked, "HydroRouting: Protocol " << PROTOCOLS[protocol].name << " has no "
                                                           << feature);
    };
    if (protocol != HydroRouting::HYDRO) {
        refuse(m_owner.m_install == HYDRO_INSTALL_MODE_HOP, "Install");
        refuse(m_owner.m_linkLifetime != Hours(1), "LinkLifetime");
    }
    if (protocol == HydroRouting::MATRIX) {
        refuse(m_owner.m_backhaul && m_owner.m_backhaul->size() > 1U, "second border router");
    } else if (protocol == HydroRouting::LANDMARK) {
        refuse(m_owner.m_willingness != HYDRO_DEFAULT_WILLINGNESS, "Willingness");
    }
}

void HydroRouter::Boot(uint32_t life)
{
    if (life != m_life || m_running) {
        return;
    }
    HydroCheckParams(m_owner.m_params);
    // In either role, so that starting any one router tries all the attributes.
    CheckFeatures();
    NS_ABORT_MSG_IF(m_owner.m_nodeQueueBytes != 0U && m_owner.m_nodeQueueBytes < SMALLEST_POOL,
                    "HydroRouting: NodeQueueBytes must be 0, or at least " << SMALLEST_POOL);
    const hydro_config config = Configure();
    const hydro_verdict verdict = hydro_host_start(&m_host, &config, Clock());
    NS_ABORT_MSG_IF(verdict != HYDRO_OK, "HydroRouting: router "
                                             << config.address << " cannot start with its "
                                             << HydroAttributeName(hydro_config_fault(&config)));
    m_radio.SwitchOn(m_owner.m_maxFrameRetries);
    m_running = true;
    Serve();
}

void HydroRouter::Send(const Ptr<const Packet> &datagram)
{
    HydroDatagram copy(datagram, ++m_lastTag);
    if (HydroIsNeighborDiscovery(copy.packet)) {
        return; // Hydro does its own, and short addresses are unique already.
    }
    if (m_running) {
        Settle(copy.packet, hydro_host_send(&m_host, &copy.packet, Clock()), datagram);
    } else {
        Refuse(datagram);
    }
}

void HydroRouter::Refuse(const Ptr<const Packet> &datagram)
{
    if (m_running) {
        hydro_verdict_count(hydro_host_counters(&m_host), HYDRO_DROP_NO_ROUTE);
    }
    m_owner.m_dropTrace(datagram, HYDRO_DROP_NO_ROUTE);
}

void HydroRouter::Received(const Ptr<const Packet> &datagram, uint16_t from, uint8_t quality,
                           bool wasBroadcast)
{
    HydroDatagram copy(datagram, ++m_lastTag);
    copy.packet.previous_hop = from;
    copy.packet.quality = quality;
    copy.packet.addressee = wasBroadcast ? HYDRO_BROADCAST : 0U;
    Settle(copy.packet, hydro_host_receive(&m_host, &copy.packet, Clock()), datagram);
}

void HydroRouter::ReceiveFromPeer(const Ptr<Packet> &packet, hydro_verdict kind)
{
    if (!m_running) {
        return;
    }
    HydroDatagram copy(packet, ++m_lastTag);
    const hydro_verdict verdict = hydro_host_backhaul(&m_host, kind, &copy.packet, Clock());
    if (kind == HYDRO_BACKHAUL) {
        Settle(copy.packet, verdict, packet);
        return;
    }
    // What is shared is no datagram, so it is traced as it came.
    if (hydro_is_drop(verdict)) {
        m_owner.m_dropTrace(packet, verdict);
    }
    Serve();
}

/* Does what is left to do with a packet that the host has been given. */
void HydroRouter::Settle(const hydro_packet &packet, hydro_verdict verdict,
                         const Ptr<const Packet> &original)
{
    if (MayBeQueued(packet, verdict)) {
        m_originals[packet.tag] = original;
    }
    if (m_originals.size() > MOST_ORIGINALS) {
        m_originals.erase(m_originals.begin());
    }
    Act(packet, verdict, original);
    Serve();
}

Ptr<const Packet> HydroRouter::FindOriginal(uint32_t tag) const
{
    const auto found = m_originals.find(tag);
    return found == m_originals.end() ? nullptr : found->second;
}

void HydroRouter::Sent(hydro_outcome outcome, uint8_t attempts, uint32_t frames)
{
    const uint16_t nextHop = m_onAir->next_hop;
    Ptr<Packet> datagram;
    if (!m_owner.m_txTrace.IsEmpty()) {
        datagram = HydroMakePacket(*m_onAir, FindOriginal(m_onAir->tag));
    }
    if (outcome == HYDRO_ACKED && nextHop != HYDRO_BROADCAST) {
        m_originals.erase(m_onAir->tag);
    }
    hydro_host_sent(&m_host, outcome, attempts, Clock());
    m_owner.m_txTrace(datagram, nextHop, outcome, frames);
    Serve();
}

void HydroRouter::Act(const hydro_packet &packet, hydro_verdict verdict,
                      const Ptr<const Packet> &original)
{
    if (verdict == HYDRO_SEND) {
        m_onAir = &packet;
        m_radio.Send(packet, original);
    } else if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        // In an event of its own, as the stack may answer at once.
        Simulator::ScheduleWithContext(m_context, Time(), &HydroRouting::DeliverToStack, &m_owner,
                                       HydroMakePacket(packet, original));
    } else if (verdict == HYDRO_BACKHAUL) {
        PassToPeers(HydroMakePacket(packet, original), verdict, packet.next_hop);
    } else if (verdict == HYDRO_SHARE) {
        PassToPeers(Create<Packet>(packet.data, uint32_t{packet.length}), verdict, HYDRO_BROADCAST);
    } else if (hydro_is_drop(verdict)) {
        m_owner.m_dropTrace(HydroMakePacket(packet, original), verdict);
    }
}

void HydroRouter::PassToPeers(const Ptr<Packet> &packet, hydro_verdict kind, uint16_t to)
{
    for (const HydroRouting *peer : *m_owner.m_backhaul) {
        HydroRouter *router = peer == nullptr ? this : peer->m_router.get();
        if (router != this && (to == HYDRO_BROADCAST || to == router->m_radio.GetAddress())) {
            Simulator::ScheduleWithContext(router->m_context, m_owner.m_backhaulDelay,
                                           &HydroRouter::ReceiveFromPeer, router, packet, kind);
        }
    }
}

void HydroRouter::Serve()
{
    // A trace sink may send, and the loop that called it will find the packet.
    if (m_serving || !m_running) {
        return;
    }
    m_serving = true;
    // These attributes take effect while the router runs.
    HydroCheckParams(m_owner.m_params);
    if (GetNode() != nullptr) {
        static_cast<hydro_node *>(m_host.state)->willingness = m_owner.m_willingness;
    } else if (m_host.engine == &hydro_engine_matrix) {
        static_cast<hydro_matrix *>(m_host.state)->tree.willingness = m_owner.m_willingness;
    }
    const hydro_packet *packet = nullptr;
    hydro_verdict verdict = HYDRO_OK;
    while (m_running && (verdict = hydro_host_next(&m_host, &packet, Clock())) != HYDRO_OK) {
        const Ptr<const Packet> original = FindOriginal(packet->tag);
        if (verdict != HYDRO_SEND) {
            m_originals.erase(packet->tag);
        }
        Act(*packet, verdict, original);
    }
    m_serving = false;
    Wake();
    ReportChanges();
}

/* An early poll is harmless, so the timer is only ever brought forward. */
void HydroRouter::Wake()
{
    if (!m_running) {
        return;
    }
    const uint32_t wait = std::max(hydro_host_deadline(&m_host, Clock()) - Clock(), 1U);
    const auto now = static_cast<uint64_t>(Simulator::Now().GetMilliSeconds());
    const Time delay = MilliSeconds(now + wait) - Simulator::Now();
    if (!m_timer.IsRunning() || delay < Simulator::GetDelayLeft(m_timer)) {
        m_timer.Cancel();
        m_timer = Simulator::Schedule(delay, &HydroRouter::Serve, this);
    }
}

HydroRouter::Routes HydroRouter::ListRoutes(uint16_t parent) const
{
    Routes routes;
    if (parent != HYDRO_NO_NODE) {
        routes[{HYDRO_ANY_BORDER, HYDRO_NO_NODE}] = parent;
    }
#if HYDRO_ROUTE_INSTALL
    const hydro_node *node = GetNode();
    if (node == nullptr) {
        return routes;
    }
    for (const hydro_flow &flow : node->flows.entries) {
        if (flow.count > 0U) {
            routes[{flow.destination, flow.source}] = hydro_path_at(flow.path, 0);
        }
    }
#endif
    return routes;
}

void HydroRouter::ReportChanges()
{
    const hydro_status status = GetStatus();
    if (status.has_address) {
        m_owner.SetAddress(Ipv6Address::Deserialize(status.ipv6));
    }
    const Routes after = ListRoutes(status.parent);
    const Routes before = std::exchange(m_routes, after);
    for (const auto &[match, nextHop] : before) {
        if (after.count(match) == 0U) {
            m_owner.m_routeChangeTrace(match.first, nextHop, HYDRO_NO_NODE);
        }
    }
    for (const auto &[match, nextHop] : after) {
        const auto earlier = before.find(match);
        const uint16_t oldNextHop = earlier == before.end() ? HYDRO_NO_NODE : earlier->second;
        if (oldNextHop != nextHop) {
            m_owner.m_routeChangeTrace(match.first, oldNextHop, nextHop);
        }
    }
}

} // namespace ns3
