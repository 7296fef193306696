#include "line.h"

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/flow-id-tag.h>
#include <ns3/inet6-socket-address.h>
#include <ns3/ipv6-list-routing-helper.h>
#include <ns3/ipv6-static-routing-helper.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/spectrum-channel.h>
#include <ns3/string.h>

#include <array>
#include <csetjmp>
#include <csignal>
#include <cstdarg>
#include <sstream>
#include <sys/wait.h>
#include <unistd.h>

extern "C" {
#include <cmocka.h>
}

using namespace ns3;

namespace
{

using Datagram = Ptr<const Packet>;
using Causes = std::vector<hydro_verdict>;

constexpr const char *ANY_BORDER = "fd00::ff:fe00:fffe";

Ptr<LrWpanNetDevice> RadioOf(const Line &line, uint32_t index)
{
    return DynamicCast<LrWpanNetDevice>(line.radios.Get(index));
}

std::string TableOf(const Ptr<HydroRouting> &router)
{
    std::ostringstream text;
    router->PrintRoutingTable(Create<OutputStreamWrapper>(&text));
    return text.str();
}

bool Contains(const std::string &text, const char *part)
{
    return text.find(part) != std::string::npos;
}

Ptr<Socket> MakeSocket(const Ptr<Node> &node)
{
    return Socket::CreateSocket(node, TypeId::LookupByName("ns3::UdpSocketFactory"));
}

void WatchDrops(const Ptr<HydroRouting> &router, Causes &causes)
{
    assert_true((Watch<Datagram, hydro_verdict>(
        router, "Drop",
        [&causes](const Datagram &, hydro_verdict cause) { causes.push_back(cause); })));
}

/* One frame, two, the most that IPv6 sends whole, and three IPv6 fragments. */
void stock_udp_works_in_every_direction_at_every_size(void **)
{
    for (const char *install : {"Full", "Hop", "Off"}) {
        Config::SetGlobal("ChecksumEnabled", BooleanValue(install[0] != 'H'));
        Line line(5);
        line.hydro.Set("Install", StringValue(install));
        line.Install();
        Line::Run(60);
        for (const uint32_t size : {20U, 100U, 1232U, 2600U}) {
            assert_int_equal(line.Echo(4, Line::HOST, size, 1), 1);
            assert_int_equal(line.Echo(Line::HOST, 3, size, 1), 1);
            assert_int_equal(line.Echo(4, 1, size, 2), 2);
        }
        assert_int_equal(line.Echo(0, 4, 20), 3);
        assert_int_equal(line.Echo(Line::HOST, 0, 20), 3);
        assert_int_equal(line.Echo(2, 2, 20), 3);
        assert_int_equal(line.Router(0)->GetBorderEngine()->installs > 0U, install[0] != 'O');
    }
}

void stock_ping_works_across_four_hops(void **)
{
    Line line(5);
    line.Install();
    Line::Run(60);
    assert_int_equal(line.Ping(4, line.AddressOf(Line::HOST), 600, 4), 4);
    assert_int_equal(line.Ping(4, line.AddressOf(1), 600, 4), 4);
}

void the_other_engines_carry_udp_to_fixed_addresses(void **)
{
    for (const auto &[protocol, row] :
         {std::pair("Matrix", "\nchild "), {"Landmark", "\nneighbour "}}) {
        Line line(4);
        line.hydro.Set("Protocol", StringValue(protocol));
        line.Install();
        uint16_t parent = HYDRO_NO_NODE;
        Watch<uint16_t, uint16_t, uint16_t>(line.Router(3), "RouteChange",
                                            [&](uint16_t, uint16_t, uint16_t to) { parent = to; });
        Line::Run(400);
        assert_true(line.AddressOf(3) == "fd00::ff:fe00:4");
        assert_int_equal(parent, 3);
        assert_true(Contains(TableOf(line.Router(2)), row));
        assert_false(Contains(TableOf(line.Router(2)), "stopped"));
        for (const uint32_t size : {20U, 1232U, 2600U}) {
            assert_int_equal(line.Echo(3, Line::HOST, size, 1), 1);
            assert_int_equal(line.Echo(Line::HOST, 2, size, 1), 1);
            assert_int_equal(line.Echo(3, 1, size, 2), 2);
        }
    }
}

void a_border_router_answers_at_the_address_that_they_share(void **)
{
    Line line(3);
    line.Install();
    Causes drops;
    WatchDrops(line.Router(0), drops);
    for (int life = 0; life < 2; life++) {
        Line::Run(120);
        assert_true(line.AddressOf(0) == "fd00::ff:fe00:1");
        assert_true(line.mesh.GetAddress(0, 2) == ANY_BORDER);
        for (const uint32_t from : {2U, Line::HOST, 0U}) {
            assert_int_equal(line.Echo(from, ANY_BORDER, 200), 3);
            assert_int_equal(line.Ping(from, ANY_BORDER, 200, 2), 2);
        }
        line.Router(0)->Stop();
        line.Router(0)->Start();
    }
    assert_true(drops.empty());
}

/* The stack is made to route into the mesh what the core takes to be the stack's. */
void no_packet_circles_between_the_stack_and_the_router(void **)
{
    Line line(2);
    line.Install();
    Line::Run(60);
    const Ptr<Ipv6> stack = line.nodes.Get(0)->GetObject<Ipv6>();
    const uint32_t mesh = line.Router(0)->GetInterface();
    stack->RemoveAddress(mesh, Ipv6Address(ANY_BORDER));
    const Ptr<Ipv6StaticRouting> routes = Ipv6StaticRoutingHelper().GetStaticRouting(stack);
    routes->AddNetworkRouteTo("fd00::", Ipv6Prefix(64), mesh);
    routes->AddNetworkRouteTo("fd09::", Ipv6Prefix(64), mesh);
    uint32_t handedUp = 0;
    Watch<Datagram, Ptr<Ipv6>, uint32_t>(
        stack, "Rx", [&](const Datagram &datagram, const Ptr<Ipv6> &, uint32_t interface) {
            handedUp += interface == mesh && datagram->GetSize() == 48U + 200U ? 1U : 0U;
        });
    Causes drops;
    WatchDrops(line.Router(0), drops);
    assert_int_equal(line.Ping(Line::HOST, ANY_BORDER, 200, 1), 0);
    assert_int_equal(line.Echo(1, ANY_BORDER, 200, 1), 0);
    const Ptr<Socket> socket = MakeSocket(line.nodes.Get(0));
    socket->Bind(Inet6SocketAddress(line.AddressOf(0), 9));
    socket->BindToNetDevice(stack->GetNetDevice(mesh));
    socket->SendTo(Create<Packet>(200), 0, Inet6SocketAddress("fd09::1", 9));
    Line::Run(1);
    assert_int_equal(handedUp, 3);
    assert_true(drops == Causes(3, HYDRO_DROP_NO_ROUTE));
    assert_true(Contains(TableOf(line.Router(0)), "drop no_route 3"));
}

/* Of 12 datagrams that a node sends at once. @return How many arrive; the rest are dropped as
 * `cause`. */
uint32_t Burst(uint32_t queueSize, uint32_t queueBytes, uint32_t payload, hydro_verdict cause)
{
    Line line(2, 10);
    line.hydro.Set("NodeQueueSize", UintegerValue(queueSize));
    line.hydro.Set("NodeQueueBytes", UintegerValue(queueBytes));
    line.Install();
    Line::Run(60);
    Causes drops;
    WatchDrops(line.Router(1), drops);
    const Ptr<Socket> sink = MakeSocket(line.nodes.Get(0));
    sink->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), 9));
    const Ptr<Socket> source = MakeSocket(line.nodes.Get(1));
    for (uint8_t i = 0; i < 12U; i++) {
        const std::vector<uint8_t> octets(payload, i);
        source->SendTo(octets.data(), payload, 0, Inet6SocketAddress(line.AddressOf(0), 9));
    }
    Line::Run(10);
    const uint32_t arrived = sink->GetRxAvailable() / payload;
    assert_true(drops == Causes(12U - arrived, cause));
    return arrived;
}

/* One place in the queue, and HYDRO_CONTROL_SIZE octets, are kept for control messages. */
void the_queue_is_limited_in_datagrams_and_in_octets(void **)
{
    assert_int_equal(Burst(8, 0, 20, HYDRO_DROP_QUEUE_FULL), 7);
    assert_int_equal(Burst(8, 0, 1232, HYDRO_DROP_QUEUE_FULL), 7);
    assert_int_equal(Burst(2, 0, 1232, HYDRO_DROP_QUEUE_FULL), 1);
    assert_int_equal(Burst(8, 272, 50, HYDRO_DROP_QUEUE_FULL), 1);
    assert_int_equal(Burst(10, 1024, 20, HYDRO_DROP_QUEUE_FULL), 9);
    assert_int_equal(Burst(10, 1024, 200, HYDRO_DROP_QUEUE_FULL), 3);
    assert_int_equal(Burst(10, 1024, 800, HYDRO_DROP_QUEUE_FULL), 1);
    assert_int_equal(Burst(10, 1024, 900, HYDRO_DROP_NO_ROOM), 0);
}

void multicasts_and_byte_tags_cross_the_mesh(void **)
{
    Line line(4);
    line.Install();
    std::array<uint32_t, 4> tagged{};
    Ptr<Socket> socket;
    for (uint32_t i = 0; i < tagged.size(); i++) {
        socket = MakeSocket(line.nodes.Get(i));
        socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), 9));
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>([&tagged, i](const Ptr<Socket> &own) {
            FlowIdTag tag;
            tagged.at(i) += own->Recv()->FindFirstMatchingByteTag(tag) ? tag.GetFlowId() : 0U;
        }));
    }
    Line::Run(60);
    const auto send = [&](const Ipv6Address &to, uint32_t size, uint32_t flow) {
        const Ptr<Packet> payload = Create<Packet>(size);
        payload->AddByteTag(FlowIdTag(flow));
        socket->SendTo(payload, 0, Inet6SocketAddress(to, 9));
        Line::Run(10);
    };
    send("ff03::1", 20, 1);
    send("ff02::1", 20, 10);
    send(line.mesh.GetAddress(1, 1), 400, 100);
    assert_true((tagged == std::array<uint32_t, 4>{1, 101, 11, 0}));
}

void a_poor_link_shows_in_quality_and_attempts(void **)
{
    Line line(2, 110);
    line.Install();
    uint32_t reported = 0;
    uint32_t retried = 0;
    uint32_t onAir = 0;
    uint32_t firstCost = 0;
    Watch<Datagram, uint16_t, hydro_outcome, uint32_t>(
        line.Router(1), "Tx", [&](const Datagram &, uint16_t, hydro_outcome, uint32_t frames) {
            reported += frames;
            retried += frames > 1U ? 1U : 0U;
        });
    Watch<Datagram>(RadioOf(line, 1)->GetPhy(), "PhyTxBegin",
                    [&](const Datagram &frame) { onAir += frame->GetSize() > 5U ? 1U : 0U; });
    Watch<uint16_t, uint16_t, uint16_t>(
        line.Router(1), "RouteChange", [&](uint16_t, uint16_t, uint16_t) {
            firstCost = firstCost > 0U ? firstCost : line.Router(1)->GetStatus().cost;
        });
    Line::Run(60);
    // Exactly: a frame whose acknowledgement was lost must not be delivered twice.
    assert_int_equal(line.Echo(1, 0, 20, 100), 100);
    assert_int_equal(reported, onAir);
    assert_in_range(retried, 20, 70);
    assert_in_range(firstCost, 2 * HYDRO_ETX, 6 * HYDRO_ETX);
    assert_in_range(line.Router(1)->GetStatus().cost, 5 * HYDRO_ETX / 4, 3 * HYDRO_ETX);
}

/* A long, faint frame starts at the instant that each fragment ends, and the next overrides it. */
void a_frame_that_an_acknowledgement_cuts_off_does_no_harm(void **)
{
    Line line(2, 10);
    line.Install();
    Line::Run(60);
    const Ptr<LrWpanPhy> phy = RadioOf(line, 0)->GetPhy();
    Ptr<SpectrumSignalParameters> last;
    uint32_t cutOff = 0;
    Watch<Ptr<SpectrumSignalParameters>>(
        line.lrWpan.GetChannel(), "TxSigParams",
        [&](const Ptr<SpectrumSignalParameters> &signal) { last = signal; });
    Watch<Datagram>(RadioOf(line, 0)->GetMac(), "MacRx", [&](const Datagram &frame) {
        if (frame->GetSize() > 100U) {
            const Ptr<SpectrumSignalParameters> faint = last->Copy();
            *faint->psd *= 1e-10;
            faint->duration = MilliSeconds(10);
            Simulator::ScheduleNow(&LrWpanPhy::StartRx, phy, faint);
            cutOff++;
        }
    });
    assert_int_equal(line.Echo(1, 0, 300), 3);
    assert_true(cutOff >= 6U);
}

void a_stopped_router_is_silent_and_can_return(void **)
{
    Line line(3);
    line.hydro.Set("MaxFrameRetries", UintegerValue(4));
    line.Install();
    std::vector<uint16_t> parents;
    std::vector<uint32_t> failures;
    uint32_t drops = 0;
    uint32_t onAir = 0;
    Watch<uint16_t, uint16_t, uint16_t>(line.Router(2), "RouteChange",
                                        [&](uint16_t destination, uint16_t, uint16_t nextHop) {
                                            assert_int_equal(destination, HYDRO_ANY_BORDER);
                                            parents.push_back(nextHop);
                                        });
    Watch<Datagram, uint16_t, hydro_outcome, uint32_t>(
        line.Router(2), "Tx", [&](const Datagram &, uint16_t, hydro_outcome end, uint32_t frames) {
            if (end == HYDRO_NO_ACK) {
                failures.push_back(frames);
            }
        });
    Watch<Datagram, hydro_verdict>(
        line.Router(2), "Drop", [&](const Datagram &lost, hydro_verdict) {
            drops += lost->GetSize() >= 48U + 300U && lost->GetSize() < 48U + 340U ? 1U : 0U;
        });
    Line::Run(60);
    assert_true(Contains(TableOf(line.Router(2)), "Hydro routing table\nnode 3 "));
    assert_true(Contains(TableOf(line.Router(0)), "\nlink from 3 to 2 "));

    line.Router(1)->Stop();
    Watch<Datagram>(RadioOf(line, 1)->GetPhy(), "PhyTxBegin", [&](const Datagram &) { onAir++; });
    assert_int_equal(line.Echo(2, 0, 300), 0);
    Line::Run(60); // As long as a packet may wait for a route.
    assert_int_equal(onAir, 0);
    assert_int_equal(drops, 3);
    assert_true(Contains(TableOf(line.Router(1)), "stopped"));
    // The later fragments are not sent once the first has failed.
    assert_true(!failures.empty() && failures == std::vector<uint32_t>(failures.size(), 5));

    line.Router(1)->Start();
    Line::Run(120);
    assert_int_equal(line.Echo(2, 0, 300), 3);
    assert_true((parents == std::vector<uint16_t>{2, HYDRO_NO_NODE, 2}));
}

void an_install_is_a_route_change(void **)
{
    Line line(5);
    line.Install();
    Line::Run(60);
    std::vector<uint16_t> change;
    Config::ConnectWithoutContext(
        "/NodeList/4/$ns3::HydroRouting/RouteChange",
        Callback<void, uint16_t, uint16_t, uint16_t>([&](uint16_t to, uint16_t was, uint16_t is) {
            change.insert(change.end(), {to, was, is});
        }));
    assert_int_equal(line.Echo(4, 2, 20), 3);
    assert_true((change == std::vector<uint16_t>{3, HYDRO_NO_NODE, 4}));
}

void each_parameter_has_its_own_attribute(void **)
{
    Line line(2);
    line.Install();
    Line::Run(1);
    const Ptr<HydroRouting> router = line.Router(1);
    const hydro_params &params = *router->GetNodeEngine()->params;
    const TypeId type = HydroRouting::GetTypeId();
    const auto *octets = reinterpret_cast<const uint8_t *>(&params);
    const auto *defaults = reinterpret_cast<const uint8_t *>(&hydro_params_default);
    assert_memory_equal(octets, defaults, offsetof(hydro_params, pace_log2) + 1U);
    for (size_t i = 0; i < type.GetAttributeN(); i++) {
        const std::string name = type.GetAttribute(i).name;
        UintegerValue value;
        if (type.GetAttribute(i).checker->GetValueTypeName() == "ns3::UintegerValue") {
            router->GetAttribute(name, value);
            router->SetAttributeFailSafe(name, UintegerValue(value.Get() + 1U));
            router->SetAttributeFailSafe(name, UintegerValue(value.Get() + 0x101U));
        }
    }
    for (size_t i = 0; i <= offsetof(hydro_params, pace_log2); i++) {
        // That default is also the greatest value.
        assert_int_equal(octets[i],
                         defaults[i] + (i == offsetof(hydro_params, retry_rounds) ? 0U : 1U));
    }
    assert_true(router->SetAttributeFailSafe("RetryRounds", UintegerValue(3)));
    assert_int_equal(params.retry_rounds, 3);
    assert_false(router->SetAttributeFailSafe("ProbeLog2", UintegerValue(19)));
}

void the_released_parameters_keep_their_names(void **)
{
    std::istringstream names(
        "SwitchCostDiff PathCostDiff WillingnessCostThresh RouteCostNotifDiff RideLimit "
        "WillingnessThresh LinkAdmitQuality ConfEvict ConfPromote MaxConsecFailures ExploreChance "
        "PeriodLog2 ProbeLog2 AdvertMinLog2 AdvertMaxLog2 SolicitMaxLog2 ReportMinLog2 "
        "ReportMaxLog2 ReportWaitLog2 RetryLog2 RetryRounds FloodLog2 FloodRounds FloodRedundancy");
    const auto router = CreateObject<HydroRouting>();
    size_t index = 0;
    for (std::string name; names >> name; index++) {
        UintegerValue value;
        assert_true(router->GetAttributeFailSafe(name, value));
        assert_int_equal(value.Get(),
                         hydro_params_get(&hydro_params_default, hydro_params_member(index)));
    }
}

void willingness_can_change_while_a_node_runs(void **)
{
    Line line(2);
    line.hydro.Set("Willingness", UintegerValue(0));
    line.Install();
    Line::Run(0.001);
    assert_int_equal(line.Router(1)->GetNodeEngine()->willingness, 0);
    line.Router(1)->SetAttribute("Willingness", UintegerValue(200));
    Line::Run(10);
    assert_int_equal(line.Router(1)->GetNodeEngine()->willingness, 200);
}

/* Taken where frames enter the MAC, and with no neighbour, so only the core's timers decide. */
std::vector<Time> AdvertisementTimes(uint64_t run)
{
    RngSeedManager::SetRun(run);
    Line line(1);
    line.Install();
    std::vector<Time> times;
    Watch<Datagram>(RadioOf(line, 0)->GetMac(), "MacTxEnqueue",
                    [&](const Datagram &) { times.push_back(Simulator::Now()); });
    Line::Run(30);
    RngSeedManager::SetRun(1);
    return times;
}

void the_run_number_seeds_the_core(void **)
{
    const std::vector<Time> second = AdvertisementTimes(2);
    assert_true(second.size() >= 2U);
    assert_true(AdvertisementTimes(2) == second);
    assert_true(AdvertisementTimes(3) != second);
}

void it_works_in_a_routing_list_with_a_prefix_that_is_learnt(void **)
{
    Line line(3);
    Ipv6ListRoutingHelper list;
    list.Add(Ipv6StaticRoutingHelper(), 0);
    list.Add(line.hydro, 5);
    InternetStackHelper stack;
    stack.SetRoutingHelper(list);
    stack.Install(line.nodes.Get(2));
    line.hydro.Set("Prefix", Ipv6AddressValue("2001:1::"));
    line.Install();
    assert_true(line.mesh.GetAddress(2, 1) == "fd00::ff:fe00:3");
    Line::Run(60);
    assert_true(line.mesh.GetAddress(2, 1) == "2001:1::ff:fe00:3");
    assert_int_equal(line.Echo(2, Line::HOST, 20), 3);
}

template <typename Mistake> void ExpectAbort(const char *message, Mistake mistake)
{
    std::array<int, 2> ends{};
    assert_int_equal(pipe(ends.data()), 0);
    const pid_t child = fork();
    if (child == 0) {
        dup2(ends[1], STDERR_FILENO);
        Line line(2);
        mistake(line);
        line.Install();
        Line::Run(1);
        _exit(0);
    }
    close(ends[1]);
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    std::array<char, 1024> text{};
    assert_true(read(ends[0], text.data(), text.size() - 1U) > 0);
    close(ends[0]);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    assert_true(Contains(text.data(), message));
}

void mistakes_in_the_set_up_are_named(void **)
{
    ExpectAbort("two devices have short address 1",
                [](Line &line) { RadioOf(line, 1)->GetMac()->SetShortAddress("00:01"); });
    ExpectAbort("32768 is reserved",
                [](Line &line) { RadioOf(line, 1)->GetMac()->SetShortAddress("80:00"); });
    ExpectAbort("no LrWpanNetDevice", [](Line &line) { line.radios.Add(line.host->GetDevice(1)); });
    ExpectAbort("has none of the devices", [](Line &line) { line.radios = line.radios.Get(1); });
    ExpectAbort("no routable /64",
                [](Line &line) { line.hydro.Set("Prefix", Ipv6AddressValue("fd00::1")); });
    ExpectAbort("does not forward",
                [](Line &line) { line.hydro.Set("Prefix", Ipv6AddressValue("2001:db8:1::")); });
    ExpectAbort("FloodRounds cannot be 8; FloodLog2 and FloodRounds must add up to at most 12",
                [](Line &line) { line.hydro.Set("FloodRounds", UintegerValue(8)); });
    ExpectAbort("AdvertMinLog2 cannot be 9; AdvertMinLog2 must not exceed AdvertMaxLog2",
                [](Line &line) { line.hydro.Set("AdvertMaxLog2", UintegerValue(8)); });
    ExpectAbort("ReportMinLog2 cannot be 12", [](Line &line) {
        Simulator::Schedule(Seconds(0.001), [&line] {
            line.Router(1)->SetAttribute("ReportMaxLog2", UintegerValue(11));
        });
    });
    ExpectAbort("NodeQueueBytes must be 0, or at least 272",
                [](Line &line) { line.hydro.Set("NodeQueueBytes", UintegerValue(271)); });
    ExpectAbort("Protocol Landmark has no Willingness", [](Line &line) {
        line.hydro.Set("Protocol", StringValue("Landmark"));
        line.hydro.Set("Willingness", UintegerValue(0));
    });
}

} // namespace

/* A failure leaves ns-3 in mid-run, so an argument can name one test to look at. */
int main(int argc, char **argv)
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(stock_udp_works_in_every_direction_at_every_size),
        cmocka_unit_test(stock_ping_works_across_four_hops),
        cmocka_unit_test(the_other_engines_carry_udp_to_fixed_addresses),
        cmocka_unit_test(a_border_router_answers_at_the_address_that_they_share),
        cmocka_unit_test(no_packet_circles_between_the_stack_and_the_router),
        cmocka_unit_test(the_queue_is_limited_in_datagrams_and_in_octets),
        cmocka_unit_test(multicasts_and_byte_tags_cross_the_mesh),
        cmocka_unit_test(a_poor_link_shows_in_quality_and_attempts),
        cmocka_unit_test(a_frame_that_an_acknowledgement_cuts_off_does_no_harm),
        cmocka_unit_test(a_stopped_router_is_silent_and_can_return),
        cmocka_unit_test(an_install_is_a_route_change),
        cmocka_unit_test(each_parameter_has_its_own_attribute),
        cmocka_unit_test(the_released_parameters_keep_their_names),
        cmocka_unit_test(willingness_can_change_while_a_node_runs),
        cmocka_unit_test(the_run_number_seeds_the_core),
        cmocka_unit_test(it_works_in_a_routing_list_with_a_prefix_that_is_learnt),
        cmocka_unit_test(mistakes_in_the_set_up_are_named),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    Packet::EnablePrinting();
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
