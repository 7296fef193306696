#include "network.h"

#include "ns3/hydro-helper.h"

#include <ns3/abort.h>
#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/icmpv6-header.h>
#include <ns3/inet6-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/ipv6-static-routing-helper.h>
#include <ns3/lr-wpan-error-model.h>
#include <ns3/lr-wpan-helper.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/lr-wpan-spectrum-value-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>
#include <ns3/spectrum-channel.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>

#include <array>
#include <cctype>
#include <cmath>
#include <functional>
#include <map>
#include <sstream>

using namespace ns3;

namespace
{

constexpr uint16_t PAN = 0x23;
constexpr uint16_t PORT = 61616;
constexpr double DRAIN_S = 60;
/* Not in 2001:db8::/32, which ns-3 refuses to forward. */
constexpr const char *OUTSIDE = "2001:2::";

/* An ordinary data frame here, with its preamble. */
constexpr uint32_t FRAME_BITS = 8 * (60 + 6);
/* The PHY locks on to any frame above this, and so is busy with it even if it cannot decode it. */
constexpr double AUDIBLE_SNR_DB = -5;
constexpr double LOWEST_RATIO = 0.0001;
/* Signals that are 13 dB under the noise are not worth an event at every receiver. */
constexpr double MAX_LOSS_DB = 120;

uint64_t Microseconds()
{
    return static_cast<uint64_t>(Simulator::Now().GetMicroSeconds());
}

Ptr<MobilityModel> Place(double x, double y)
{
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(x, y, 0));
    return place;
}

std::vector<uint8_t> OctetsOf(const Ptr<const Packet> &packet)
{
    std::vector<uint8_t> octets(packet->GetSize());
    packet->CopyData(octets.data(), packet->GetSize());
    return octets;
}

void Capture(sim_capture *capture, Ptr<const Packet> frame)
{
    const std::vector<uint8_t> octets = OctetsOf(frame);
    sim_capture_frame(capture, Microseconds(), octets.data(), octets.size());
}

/* Router n is node n, with short address n. The outside host has a wire to each border router. */
class Network
{
  public:
    Network(example_accounts &accounts, sim_capture *capture)
        : m_accounts(accounts), m_results(accounts.results), m_plan(*accounts.plan),
          m_random(CreateObject<UniformRandomVariable>())
    {
        m_random->SetStream(0);
        BuildMesh(capture);
        BuildOutside();
        OpenSockets();
        PlanTraffic();
        PlanEvents();
    }

    void Run(double killRelay)
    {
        if (killRelay >= 0) {
            Simulator::Schedule(Seconds(killRelay), [this] { KillRelay(); });
        }
        Simulator::Stop(MicroSeconds(m_plan.end) + Seconds(DRAIN_S));
        Simulator::Run();
        for (uint32_t i = 0; i < m_nodes.GetN(); i++) {
            sim_router_view &view = m_accounts.views[i];
            view.status = Router(i)->GetStatus();
            view.parent = topology_find_node(m_accounts.grid, view.status.parent);
            m_results.installs += Installs(i);
        }
        m_results.installs -= m_installsInWarmup;
        sim_ledger_tally(&m_accounts.ledger);
    }

    void PrintRoutes(FILE *out) const
    {
        std::ostringstream text;
        for (uint32_t i = 0; i < m_nodes.GetN(); i++) {
            Router(i)->PrintRoutingTable(Create<OutputStreamWrapper>(&text));
        }
        fputs(text.str().c_str(), out);
    }

  private:
    example_accounts *AccountsNow()
    {
        m_accounts.now = Microseconds();
        return &m_accounts;
    }

    Ptr<HydroRouting> Router(uint32_t router) const
    {
        return m_nodes.Get(router)->GetObject<HydroRouting>();
    }

    uint32_t Installs(uint32_t router) const
    {
        const hydro_border *border = Router(router)->GetBorderEngine();
        return border != nullptr ? border->installs : 0U;
    }

    void BuildMesh(sim_capture *capture)
    {
        m_nodes.Create(m_accounts.grid->node_count);
        m_lrWpan.GetChannel()->SetAttribute("MaxLossDb", DoubleValue(MAX_LOSS_DB));
        const NetDeviceContainer radios = m_lrWpan.Install(m_nodes);
        for (uint32_t i = 0; i < radios.GetN(); i++) {
            const topology_position &position = m_accounts.grid->positions[i];
            m_nodes.Get(i)->AggregateObject(Place(position.x, position.y));
            const auto radio = DynamicCast<LrWpanNetDevice>(radios.Get(i));
            const std::array<uint8_t, 2> id = {static_cast<uint8_t>(i >> 8U),
                                               static_cast<uint8_t>(i)};
            Mac16Address address;
            address.CopyFrom(id.data());
            radio->GetMac()->SetPanId(PAN);
            radio->GetMac()->SetShortAddress(address);
            if (capture != nullptr) {
                radio->GetPhy()->TraceConnectWithoutContext("PhyTxBegin",
                                                            MakeBoundCallback(Capture, capture));
            }
        }
        for (uint32_t i = 0; i < m_plan.border_count; i++) {
            m_borders.Add(m_nodes.Get(m_plan.borders[i]));
        }
        HydroHelper hydro;
        const Ipv6InterfaceContainer interfaces = hydro.Install(radios, m_borders);
        for (uint32_t i = 0; i < m_nodes.GetN(); i++) {
            m_addresses.push_back(interfaces.GetAddress(i, 1));
            Router(i)->TraceConnectWithoutContext("Tx", MakeCallback(&Network::CountTx, this, i));
            Router(i)->TraceConnectWithoutContext("Drop",
                                                  MakeCallback(&Network::CountDrop, this, i));
            Router(i)->TraceConnectWithoutContext("RouteChange",
                                                  MakeCallback(&Network::CountChange, this, i));
        }
        HydroHelper::AssignStreams(m_nodes, 1 + m_lrWpan.AssignStreams(radios, 1));
    }

    void BuildOutside()
    {
        m_host = CreateObject<Node>();
        InternetStackHelper().Install(m_host);
        m_host->GetObject<Ipv6>()->SetAttribute("StrongEndSystemModel", BooleanValue(false));
        PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
        Ipv6AddressHelper addresses(OUTSIDE, Ipv6Prefix(64));
        for (uint32_t i = 0; i < m_borders.GetN(); i++) {
            const NetDeviceContainer ends = wire.Install(m_host, m_borders.Get(i));
            Ipv6InterfaceContainer interfaces = addresses.Assign(ends);
            addresses.NewNetwork();
            interfaces.SetForwarding(1, true);
            interfaces.SetDefaultRoute(0, 1);
            interfaces.SetDefaultRoute(1, 0);
            m_outside = interfaces.GetAddress(0, 1);
            m_wires.push_back(ends.Get(0));
        }
    }

    Ptr<Socket> OpenUdp(const Ptr<Node> &node, uint32_t place)
    {
        Ptr<Socket> socket =
            Socket::CreateSocket(node, TypeId::LookupByName("ns3::UdpSocketFactory"));
        socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&Network::ReceiveUdp, this, place));
        return socket;
    }

    void OpenSockets()
    {
        m_hostSocket = OpenUdp(m_host, TOPOLOGY_NONE);
        for (uint32_t i = 0; i < m_nodes.GetN(); i++) {
            m_udp.push_back(OpenUdp(m_nodes.Get(i), i));
            m_icmp.push_back(Socket::CreateSocket(
                m_nodes.Get(i), TypeId::LookupByName("ns3::Ipv6RawSocketFactory")));
            m_icmp[i]->SetAttribute("Protocol", UintegerValue(HYDRO_PROTOCOL_ICMP));
            m_icmp[i]->SetRecvCallback(MakeCallback(&Network::ReceiveIcmp, this, i));
        }
    }

    /* Once in each interval, at a random moment. */
    void Repeat(uint64_t start, uint64_t interval, const std::function<void()> &send)
    {
        const uint64_t time =
            start + static_cast<uint64_t>(m_random->GetValue(0, static_cast<double>(interval)));
        if (interval > 0U && time < m_plan.end) {
            Simulator::Schedule(MicroSeconds(time) - Simulator::Now(),
                                [this, start, interval, send] {
                                    Repeat(start + interval, interval, send);
                                    send();
                                });
        }
    }

    void PlanTraffic()
    {
        for (uint32_t node = 0; node < m_nodes.GetN(); node++) {
            if (!m_plan.roles[node].is_border) {
                Repeat(0, m_plan.up, [this, node] { SendUp(node); });
                Repeat(0, m_plan.down, [this, node] { SendDown(node); });
            }
        }
        for (uint32_t i = 0; i < m_plan.flow_count; i++) {
            Repeat(m_plan.warmup, m_plan.flow_interval, [this, i] { Ping(i); });
        }
        Simulator::Schedule(MicroSeconds(m_plan.warmup), [this] {
            m_installsInWarmup = m_results.installs;
            for (uint32_t i = 0; i < m_plan.border_count; i++) {
                m_installsInWarmup += Installs(m_plan.borders[i]);
            }
        });
    }

    Ptr<Packet> NewPayload(sim_kind kind, uint32_t node)
    {
        std::vector<uint8_t> payload(m_plan.payload);
        example_accounts_send_udp(AccountsNow(), kind, node, payload.data());
        return Create<Packet>(payload.data(), m_plan.payload);
    }

    void SendUp(uint32_t node)
    {
        if (m_accounts.views[node].live) {
            m_udp[node]->SendTo(NewPayload(SIM_UP, node), 0, Inet6SocketAddress(m_outside, PORT));
        }
    }

    void SendDown(uint32_t node)
    {
        const Ptr<Packet> payload = NewPayload(SIM_DOWN, node);
        std::vector<Ptr<NetDevice>> ways;
        for (uint32_t i = 0; i < m_plan.border_count; i++) {
            if (m_accounts.views[m_plan.borders[i]].live) {
                ways.push_back(m_wires[i]);
            }
        }
        if (!ways.empty()) {
            const auto last = static_cast<uint32_t>(ways.size() - 1U);
            m_hostSocket->BindToNetDevice(ways[m_random->GetInteger(0, last)]);
            m_hostSocket->SendTo(payload, 0, Inet6SocketAddress(m_addresses[node], PORT));
            m_hostSocket->BindToNetDevice(nullptr);
        }
    }

    void Ping(uint32_t index)
    {
        const sim_flow &flow = m_plan.flows[index];
        if (m_accounts.views[flow.from].live) {
            std::vector<uint8_t> payload(m_plan.payload);
            example_accounts_send_ping(AccountsNow(), index, payload.data());
            const Ptr<Packet> request = Create<Packet>(payload.data(), m_plan.payload);
            request->AddHeader(Icmpv6Echo(true));
            m_icmp[flow.from]->SendTo(request, 0, Inet6SocketAddress(m_addresses[flow.to], 0));
        }
    }

    void ReceiveUdp(uint32_t place, Ptr<Socket> socket)
    {
        const std::vector<uint8_t> payload = OctetsOf(socket->Recv());
        example_accounts_receive_udp(AccountsNow(), place, payload.data(), payload.size());
    }

    void ReceiveIcmp(uint32_t place, Ptr<Socket> socket)
    {
        const Ptr<Packet> datagram = socket->Recv();
        datagram->RemoveAtStart(HYDRO_IPV6_HEADER);
        const std::vector<uint8_t> message = OctetsOf(datagram);
        example_accounts_receive_icmp(AccountsNow(), place, message.data(), message.size());
    }

    void CountTx(uint32_t router, Ptr<const Packet> datagram, uint16_t to, hydro_outcome,
                 uint32_t frames)
    {
        std::vector<uint8_t> octets = OctetsOf(datagram);
        hydro_packet packet{};
        packet.data = octets.data();
        packet.length = packet.capacity = static_cast<uint16_t>(octets.size());
        packet.next_hop = to;
        example_accounts_frames(AccountsNow(), router, &packet, frames);
    }

    void CountDrop(uint32_t router, Ptr<const Packet> /*datagram*/, hydro_verdict cause)
    {
        sim_ledger_drop(&AccountsNow()->ledger, router, 0, cause);
    }

    void CountChange(uint32_t router, uint16_t destination, uint16_t /*from*/, uint16_t /*to*/)
    {
        if (destination == HYDRO_ANY_BORDER && sim_is_counted(&m_plan, Microseconds())) {
            m_results.parent_changes++;
            m_accounts.views[router].parent_changes++;
        }
    }

    void SetLive(uint32_t router, bool live)
    {
        example_accounts_set_live(AccountsNow(), router, live);
        if (live) {
            Router(router)->Start();
        } else {
            m_results.installs += Installs(router);
            Router(router)->Stop();
        }
    }

    void PlanEvents()
    {
        std::vector<bool> seen(m_nodes.GetN());
        for (size_t i = 0; i < m_plan.event_count; i++) {
            const sim_event &event = m_plan.events[i];
            if (event.action == SIM_BOOT && !seen[event.router]) {
                SetLive(event.router, false);
            }
            seen[event.router] = true;
            Simulator::Schedule(MicroSeconds(event.time), [this, &event] {
                SetLive(event.router, false);
                SetLive(event.router, event.action != SIM_KILL);
            });
        }
    }

    void KillRelay()
    {
        std::vector<uint32_t> below(m_nodes.GetN());
        for (uint32_t node = 0; node < m_nodes.GetN(); node++) {
            uint16_t above = Router(node)->GetStatus().parent;
            for (uint32_t hop = 0; above != HYDRO_NO_NODE && hop < HYDRO_MAX_HOPS; hop++) {
                below[above]++;
                above = Router(above)->GetStatus().parent;
            }
        }
        for (uint32_t node = 0; node < m_nodes.GetN(); node++) {
            const sim_role &role = m_plan.roles[node];
            if (!role.is_border && !role.ends_flow && m_accounts.views[node].live &&
                below[node] > m_accounts.orphans) {
                m_accounts.killed_relay = node;
                m_accounts.orphans = below[node];
            }
        }
        if (m_accounts.killed_relay != TOPOLOGY_NONE) {
            SetLive(m_accounts.killed_relay, false);
        }
    }

    example_accounts &m_accounts;
    sim_results &m_results;
    const sim_plan &m_plan;
    Ptr<UniformRandomVariable> m_random;
    LrWpanHelper m_lrWpan; // Its destructor disposes of the channel.
    NodeContainer m_nodes, m_borders;
    std::vector<Ipv6Address> m_addresses;
    std::vector<Ptr<Socket>> m_udp, m_icmp;
    Ptr<Node> m_host;
    Ipv6Address m_outside;
    Ptr<Socket> m_hostSocket;
    std::vector<Ptr<NetDevice>> m_wires;
    uint64_t m_installsInWarmup = 0;
};

} // namespace

bool example_network_configure(const char *name, const char *value)
{
    return Config::SetGlobalFailSafe(name, StringValue(value)) ||
           Config::SetDefaultFailSafe(name, StringValue(value));
}

void example_network_rehearse()
{
    const NodeContainer border(1);
    LrWpanHelper lrWpan;
    const NetDeviceContainer radios = lrWpan.Install(border);
    lrWpan.AssociateToPan(radios, PAN);
    const Ipv6Address address = HydroHelper().Install(radios, border).GetAddress(0, 1);
    NS_ABORT_MSG_IF(Ipv6Prefix(48).IsMatch(address, OUTSIDE),
                    "Prefix must not be in " << OUTSIDE << "/48, where the outside host is");
    Simulator::Stop(MilliSeconds(1));
    Simulator::Run();
    Simulator::Destroy();
}

uint64_t example_network_run_number()
{
    return RngSeedManager::GetRun();
}

double example_network_ratio(double metres)
{
    static std::map<double, double> known;
    const auto [entry, isNew] = known.emplace(metres, 0);
    if (isNew) {
        const uint32_t channel = 11;
        const double dbm = CreateObject<LogDistancePropagationLossModel>()->CalcRxPower(
            0, Place(0, 0), Place(metres, 0));
        LrWpanSpectrumValueHelper spectrum;
        const double snr =
            spectrum.TotalAvgPower(spectrum.CreateTxPowerSpectralDensity(dbm, channel), channel) /
            spectrum.TotalAvgPower(spectrum.CreateNoisePowerSpectralDensity(channel), channel);
        const double ratio = CreateObject<LrWpanErrorModel>()->GetChunkSuccessRate(snr, FRAME_BITS);
        if (10 * std::log10(snr) > AUDIBLE_SNR_DB) {
            entry->second = std::max(std::round(ratio * 1e4) / 1e4, LOWEST_RATIO);
        }
    }
    return entry->second;
}

void example_network_run(example_accounts *accounts, double kill_relay, sim_capture *capture,
                         FILE *routes)
{
    const std::array<const char *, 3> modes = {"Full", "Hop", "Off"};
    RngSeedManager::SetRun(accounts->plan->seed);
    Config::SetGlobal("ChecksumEnabled", BooleanValue(true));
    std::string protocol = accounts->plan->protocol->name;
    protocol[0] = static_cast<char>(std::toupper(protocol[0]));
    Config::SetDefault("ns3::HydroRouting::Protocol", StringValue(protocol));
    if (accounts->plan->install != HYDRO_INSTALL_MODE_FULL) {
        Config::SetDefault("ns3::HydroRouting::Install",
                           StringValue(modes[accounts->plan->install]));
    }
    Network network(*accounts, capture);
    network.Run(kill_relay);
    if (routes != nullptr) {
        network.PrintRoutes(routes);
    }
    Simulator::Destroy();
}
