/* Radios in a line, the first a border router with a wire to a host. Addresses count from 1. */
#ifndef TEST_NS3_LINE_H
#define TEST_NS3_LINE_H

#include "ns3/hydro-helper.h"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-address-generator.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/lr-wpan-helper.h>
#include <ns3/ping6-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/udp-echo-helper.h>
#include <ns3/uinteger.h>

namespace ns3
{

template <typename... Arguments, typename Sink>
bool Watch(const Ptr<Object> &object, const char *trace, Sink sink)
{
    return object->TraceConnectWithoutContext(trace, Callback<void, Arguments...>(sink));
}

struct Line {
    static constexpr uint32_t HOST = UINT32_MAX;

    /* The wire and its routes come first, so that the helper has to keep them. */
    explicit Line(uint32_t count, double spacing = 80) : nodes(count), host(CreateObject<Node>())
    {
        for (uint32_t i = 0; i < count; i++) {
            const auto place = CreateObject<ConstantPositionMobilityModel>();
            place->SetPosition(Vector(spacing * i, 0, 0));
            nodes.Get(i)->AggregateObject(place);
        }
        InternetStackHelper().Install(NodeContainer(host, nodes.Get(0)));
        // ns-3's 6LoWPAN mistakes this prefix for the mesh's fd00::/64.
        wire = Ipv6AddressHelper("fd01::", Ipv6Prefix(64))
                   .Assign(PointToPointHelper().Install(host, nodes.Get(0)));
        wire.SetDefaultRoute(0, 1);
        host->GetDevice(1)->SetMtu(HYDRO_IPV6_MTU); // Or path MTU discovery costs a datagram.
        radios = lrWpan.Install(nodes);
        lrWpan.AssociateToPan(radios, 1);
    }
    Line(const Line &) = delete;
    Line &operator=(const Line &) = delete;
    ~Line()
    {
        Simulator::Destroy();
        Ipv6AddressGenerator::Reset();
    }

    void Install()
    {
        mesh = hydro.Install(radios, nodes.Get(0));
        HydroHelper::AssignStreams(nodes, lrWpan.AssignStreams(radios, 0));
        UdpEchoServerHelper(7).Install(NodeContainer(nodes, host));
    }

    static void Run(double seconds)
    {
        Simulator::Stop(Seconds(seconds));
        Simulator::Run();
    }

    Ptr<HydroRouting> Router(uint32_t index) const
    {
        return nodes.Get(index)->GetObject<HydroRouting>();
    }

    Ptr<Node> NodeAt(uint32_t index) const
    {
        return index == HOST ? host : nodes.Get(index);
    }

    Ipv6Address AddressOf(uint32_t index) const
    {
        return index == HOST ? wire.GetAddress(0, 1) : mesh.GetAddress(index, 1);
    }

    /** Runs the stock ping. @return The replies of full size that came from `to`. */
    uint32_t Ping(uint32_t from, const Ipv6Address &to, uint32_t size, uint32_t count) const
    {
        uint32_t replies = 0;
        const Callback<void, const Ipv6Header &, Ptr<const Packet>, uint32_t> sink(
            [&](const Ipv6Header &header, const Ptr<const Packet> &message, uint32_t) {
                uint8_t type = 0;
                message->CopyData(&type, 1);
                const bool isReply = type == 129 && message->GetSize() == 8U + size;
                replies += isReply && header.GetSource() == to ? 1U : 0U;
            });
        const Ptr<Ipv6> stack = NodeAt(from)->GetObject<Ipv6>();
        stack->TraceConnectWithoutContext("LocalDeliver", sink);
        Ping6Helper ping;
        ping.SetLocal(AddressOf(from));
        ping.SetRemote(to);
        ping.SetAttribute("MaxPackets", UintegerValue(count));
        ping.SetAttribute("PacketSize", UintegerValue(size));
        ping.Install(NodeAt(from));
        Run(20);
        stack->TraceDisconnectWithoutContext("LocalDeliver", sink);
        return replies;
    }

    uint32_t Echo(uint32_t from, uint32_t to, uint32_t size, uint32_t count = 3) const
    {
        return Echo(from, AddressOf(to), size, count);
    }

    /** Runs the stock client. @return The echoes that came back with every octet intact. */
    uint32_t Echo(uint32_t from, const Ipv6Address &to, uint32_t size, uint32_t count = 3) const
    {
        std::vector<uint8_t> sent(size);
        for (uint32_t i = 0; i < size; i++) {
            sent[i] = static_cast<uint8_t>(i * 7U + size);
        }
        UdpEchoClientHelper client(to, 7);
        client.SetAttribute("MaxPackets", UintegerValue(count));
        client.SetAttribute("Interval", TimeValue(Seconds(5)));
        const Ptr<Application> application = client.Install(NodeAt(from)).Get(0);
        client.SetFill(application, sent.data(), size, size);
        const auto intact = std::make_shared<uint32_t>(0);
        Watch<Ptr<const Packet>>(application, "Rx", [sent, intact](const Ptr<const Packet> &echo) {
            std::vector<uint8_t> received(echo->GetSize());
            echo->CopyData(received.data(), echo->GetSize());
            *intact += received == sent ? 1U : 0U;
        });
        Run(5.0 * count + 20);
        return *intact;
    }

    NodeContainer nodes;
    Ptr<Node> host;
    LrWpanHelper lrWpan;
    NetDeviceContainer radios;
    HydroHelper hydro;
    Ipv6InterfaceContainer wire, mesh;
};

} // namespace ns3

#endif
