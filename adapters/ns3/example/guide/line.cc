// Five radios in a line. The last exchanges UDP with a host behind the first.
#include <ns3/hydro-helper.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/lr-wpan-helper.h>
#include <ns3/mobility-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/udp-echo-helper.h>

#include <iostream>

using namespace ns3;

static void PrintEcho(Ptr<const Packet> echo)
{
    std::cout << "echo of " << echo->GetSize() << " bytes\n";
}

int main()
{
    NodeContainer nodes(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", StringValue("80"));
    mobility.Install(nodes);
    LrWpanHelper lrWpan;
    const NetDeviceContainer radios = lrWpan.Install(nodes);
    lrWpan.AssociateToPan(radios, 0x23); // Short addresses 1 to 5.

    HydroHelper hydro;
    hydro.Set("Prefix", Ipv6AddressValue("2001:1::"));
    hydro.Install(radios, nodes.Get(0));

    const NodeContainer host(1);
    InternetStackHelper().Install(host);
    Ipv6InterfaceContainer wire =
        Ipv6AddressHelper("2001:3::", Ipv6Prefix(64))
            .Assign(PointToPointHelper().Install(host.Get(0), nodes.Get(0)));
    wire.SetDefaultRoute(0, 1);

    UdpEchoServerHelper(7).Install(host);
    UdpEchoClientHelper client(wire.GetAddress(0, 1), 7);
    client.SetAttribute("MaxPackets", StringValue("2"));
    client.SetAttribute("PacketSize", StringValue("500"));
    ApplicationContainer clients = client.Install(nodes.Get(4));
    clients.Start(Seconds(60));
    clients.Get(0)->TraceConnectWithoutContext("Rx", MakeCallback(PrintEcho));

    HydroHelper::PrintRoutingTableAt(Seconds(70), nodes.Get(4),
                                     Create<OutputStreamWrapper>(&std::cout));
    Simulator::Stop(Seconds(71)); // Hydro's timers never run out.
    Simulator::Run();
    Simulator::Destroy();
}
