#include "router.h"

#include "datagram.h"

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

constexpr int LONGEST_FLOOD_LOG2 = 12;
/* A multicast leaves the queue without a word, so its original waits to be pushed out. */
constexpr size_t MOST_ORIGINALS = 512;

uint32_t Clock()
{
    return static_cast<uint32_t>(Simulator::Now().GetMilliSeconds());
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

const hydro_node *HydroRouter::GetNode() const
{
    return m_running && !m_border ? &m_node : nullptr;
}

const hydro_border *HydroRouter::GetBorder() const
{
    return m_running ? m_border.get() : nullptr;
}

hydro_status HydroRouter::GetStatus() const
{
    hydro_status status{};
    status.address = m_radio.GetAddress();
    status.parent = HYDRO_NO_NODE;
    status.cost = HYDRO_MAX_COST;
    if (m_running) {
        m_host.engine->status(m_host.state, &status);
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

void *HydroRouter::BootBorder(uint32_t seed)
{
    std::array<uint8_t, HYDRO_ADDRESS_SIZE> prefix{};
    m_owner.m_prefix.GetBytes(prefix.data());
    m_topology.resize(m_owner.m_maxRouters);
    hydro_border_config config{};
    config.params = &m_owner.m_params;
    config.memory = m_topology.data();
    config.memory_size = HYDRO_BORDER_MEMORY(m_topology.size());
    std::copy_n(prefix.begin(), HYDRO_PREFIX_SIZE, config.prefix);
    config.address = m_radio.GetAddress();
    config.seed = seed;
    config.backhaul = m_owner.m_backhaul->size() > 1U;
    config.install = m_owner.m_install;
    config.link_lifetime_ms = static_cast<uint32_t>(m_owner.m_linkLifetime.GetMilliSeconds());
    m_border = std::make_unique<hydro_border>();
    const hydro_verdict verdict = hydro_border_init(m_border.get(), &config, Clock());
    NS_ABORT_MSG_IF(verdict != HYDRO_OK, "HydroRouting: border router "
                                             << config.address
                                             << " cannot start: " << hydro_verdict_name(verdict));
    return m_border.get();
}

void HydroRouter::Boot(uint32_t life)
{
    if (life != m_life || m_running) {
        return;
    }
    const hydro_params &params = m_owner.m_params;
    NS_ABORT_MSG_IF(params.flood_log2 + params.flood_rounds > LONGEST_FLOOD_LOG2,
                    "HydroRouting: FloodLog2 and FloodRounds must add up to at most "
                        << LONGEST_FLOOD_LOG2);
    const auto seed = static_cast<uint32_t>(m_owner.m_random->GetValue(0, UINT32_MAX));
    const bool isBorder = m_owner.m_backhaul != nullptr;
    void *state = &m_node;
    if (isBorder) {
        state = BootBorder(seed);
    } else {
        // The helper has refused the addresses that this would.
        hydro_node_init(&m_node, &params, m_radio.GetAddress(), seed, Clock());
    }
    const uint8_t count = isBorder ? m_owner.m_borderQueueSize : m_owner.m_nodeQueueSize;
    m_slots.resize(count);
    m_buffers.resize(size_t{count} * HYDRO_BUFFER_SIZE);
    hydro_host_init(&m_host, isBorder ? &hydro_engine_border : &hydro_engine_node, state,
                    m_slots.data(), count, m_buffers.data(), HYDRO_BUFFER_SIZE);
    m_radio.SwitchOn(m_owner.m_maxFrameRetries);
    m_running = true;
    Serve();
}

void HydroRouter::Send(const Ptr<const Packet> &datagram)
{
    HydroDatagram copy(datagram);
    if (m_running) {
        Accept(copy.packet, m_host.engine->send(m_host.state, &copy.packet, Clock()), datagram);
    } else {
        m_owner.m_dropTrace(datagram, HYDRO_DROP_NO_ROUTE);
    }
}

void HydroRouter::Received(const Ptr<const Packet> &datagram, uint16_t from, uint8_t quality)
{
    HydroDatagram copy(datagram);
    copy.packet.previous_hop = from;
    copy.packet.quality = quality;
    Accept(copy.packet, m_host.engine->receive(m_host.state, &copy.packet, Clock()), datagram);
}

void HydroRouter::ReceiveFromPeer(const Ptr<Packet> &packet, bool isPackage)
{
    HydroDatagram copy(packet);
    if (m_running && isPackage) {
        const hydro_verdict verdict =
            hydro_border_merge(m_border.get(), copy.packet.data, copy.packet.length, Clock());
        if (verdict != HYDRO_OK) {
            m_owner.m_dropTrace(packet, verdict);
        }
        Serve();
    } else if (m_running) {
        Accept(copy.packet, hydro_border_relay(m_border.get(), &copy.packet, Clock()), packet);
    }
}

void HydroRouter::Accept(hydro_packet &packet, hydro_verdict verdict,
                         const Ptr<const Packet> &original)
{
    packet.tag = ++m_lastTag;
    const hydro_verdict rest = hydro_host_accept(&m_host, &packet, verdict, Clock());
    if ((verdict == HYDRO_SEND || verdict == HYDRO_HOLD || verdict == HYDRO_FLOOD) &&
        !hydro_is_drop(rest)) {
        m_originals[packet.tag] = original;
    }
    if (m_originals.size() > MOST_ORIGINALS) {
        m_originals.erase(m_originals.begin());
    }
    Act(packet, rest, original);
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
        PassToPeers(HydroMakePacket(packet, original), packet.next_hop);
    } else if (verdict == HYDRO_SHARE) {
        PassToPeers(Create<Packet>(packet.data, uint32_t{packet.length}), HYDRO_BROADCAST);
    } else if (hydro_is_drop(verdict)) {
        m_owner.m_dropTrace(HydroMakePacket(packet, original), verdict);
    }
}

void HydroRouter::PassToPeers(const Ptr<Packet> &packet, uint16_t to)
{
    for (const HydroRouting *peer : *m_owner.m_backhaul) {
        HydroRouter *router = peer == nullptr ? this : peer->m_router.get();
        if (router != this && (to == HYDRO_BROADCAST || to == router->m_radio.GetAddress())) {
            Simulator::ScheduleWithContext(router->m_context, m_owner.m_backhaulDelay,
                                           &HydroRouter::ReceiveFromPeer, router, packet,
                                           to == HYDRO_BROADCAST);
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
    m_node.willingness = m_owner.m_willingness;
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

HydroRouter::Routes HydroRouter::ListRoutes() const
{
    Routes routes;
    if (GetNode() == nullptr) {
        return routes;
    }
    if (m_node.parent != HYDRO_NO_NODE) {
        routes[{HYDRO_ANY_BORDER, HYDRO_NO_NODE}] = m_node.parent;
    }
#if HYDRO_ROUTE_INSTALL
    for (const hydro_flow &flow : m_node.flows.entries) {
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
    const Routes after = ListRoutes();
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
