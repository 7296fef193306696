#include "radio.h"

#include "datagram.h"
#include "phy.h"

#include <ns3/boolean.h>
#include <ns3/lr-wpan-mac.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/simulator.h>
#include <ns3/sixlowpan-header.h>
#include <ns3/sixlowpan-net-device.h>
#include <ns3/uinteger.h>
#include <ns3/virtual-net-device.h>

namespace ns3
{
namespace
{

constexpr uint16_t FRAME_PAYLOAD = 116; // 127, less a header with short addresses and the FCS.
constexpr uint32_t ACK_SIZE = 5;
constexpr uint16_t ETHERTYPE_IPV6 = 0x86DD;
constexpr uint8_t PROTOCOL_EXPERIMENT = 253;
constexpr uint32_t LONGEST_COMPRESSED_OPTIONS = 56;
constexpr int64_t REPEAT_WINDOW_MS = 500; // Longer than a frame's retries can last.

Mac16Address ToMac(uint16_t address)
{
    std::array<uint8_t, 2> octets{};
    hydro_wire_put16(octets.data(), address);
    Mac16Address mac;
    mac.CopyFrom(octets.data());
    return mac;
}

uint16_t FromMac(const Mac16Address &mac)
{
    std::array<uint8_t, 2> octets{};
    mac.CopyTo(octets.data());
    return hydro_wire_get16(octets.data());
}

SixLowPanDispatch::Dispatch_e DispatchOf(const Ptr<const Packet> &frame)
{
    uint8_t first = 0;
    frame->CopyData(&first, 1);
    return SixLowPanDispatch::GetDispatchType(first);
}

/*
 * ns-3's next-header compression takes every routing header to be 4 octets long, and whatever
 * follows a fragment header to be a header. It cannot split a header between frames either.
 */
bool SurvivesCompression(const hydro_packet &datagram)
{
    const uint32_t optionsSize = HydroHopOptionsSize(datagram);
    const uint8_t next =
        optionsSize > 0U ? datagram.data[HYDRO_IPV6_HEADER] : datagram.data[HYDRO_IPV6_NEXT_HEADER];
    return optionsSize <= LONGEST_COMPRESSED_OPTIONS && next != Ipv6Header::IPV6_EXT_ROUTING &&
           next != Ipv6Header::IPV6_EXT_FRAGMENTATION && next != Ipv6Header::IPV6_IPV6;
}

/* The compressor leaves alone what follows a Next Header that it does not know. */
void HideNextHeader(const Ptr<Packet> &packet)
{
    Ipv6Header header;
    packet->RemoveHeader(header);
    header.SetNextHeader(PROTOCOL_EXPERIMENT);
    packet->AddHeader(header);
}

/* With the true value back in its inline field, the frame is plain RFC 6282. */
void RestoreNextHeader(const Ptr<Packet> &frame, uint8_t nextHeader)
{
    const bool isFragment = DispatchOf(frame) == SixLowPanDispatch::LOWPAN_FRAG1;
    SixLowPanFrag1 fragment;
    SixLowPanIphc header;
    if (isFragment) {
        frame->RemoveHeader(fragment);
    }
    frame->RemoveHeader(header);
    header.SetNextHeader(nextHeader);
    frame->AddHeader(header);
    if (isFragment) {
        frame->AddHeader(fragment);
    }
}

Ipv6Prefix ToContext(const Ipv6Address &prefix)
{
    std::array<uint8_t, HYDRO_ADDRESS_SIZE> octets{};
    prefix.GetBytes(octets.data());
    return {octets.data(), 8U * HYDRO_PREFIX_SIZE};
}

/* ns-3 tests only the bits that are set in a context, so it takes fd01::1 to be in fd00::/64. */
bool IsMistakenForContext(const uint8_t *octets, const Ipv6Address &context)
{
    const Ipv6Address address = Ipv6Address::Deserialize(octets);
    return !address.IsMulticast() && address.HasPrefix(ToContext(context)) &&
           address.CombinePrefix(Ipv6Prefix(8U * HYDRO_PREFIX_SIZE)) != context;
}

} // namespace

HydroRadio::HydroRadio(const Ptr<LrWpanNetDevice> &device, Listener &listener)
    : m_listener(listener), m_mac(device->GetMac()), m_frames(CreateObject<VirtualNetDevice>()),
      m_lowpan(CreateObject<SixLowPanNetDevice>())
{
    m_frames->SetAddress(m_mac->GetShortAddress());
    m_frames->SetMtu(FRAME_PAYLOAD);
    m_frames->SetSendCallback(MakeCallback(&HydroRadio::QueueFrame, this));
    device->GetNode()->AddDevice(m_frames);

    m_lowpan->SetAttribute("Rfc6282", BooleanValue(true));
    m_lowpan->SetAttribute("CompressionThreshold", UintegerValue(0));
    m_lowpan->SetAttribute("OmitUdpChecksum", BooleanValue(false));
    m_lowpan->SetAttribute("UseMeshUnder", BooleanValue(false));
    m_lowpan->SetAttribute("ForceEtherType", BooleanValue(false));
    device->GetNode()->AddDevice(m_lowpan);
    m_lowpan->SetNetDevice(m_frames);
    m_lowpan->SetReceiveCallback(MakeCallback(&HydroRadio::ReceiveDatagram, this));

    m_mac->SetMcpsDataIndicationCallback(MakeCallback(&HydroRadio::ReceiveFrame, this));
    m_mac->SetMcpsDataConfirmCallback(MakeCallback(&HydroRadio::Confirm, this));
    m_mac->TraceConnectWithoutContext("MacTx", MakeCallback(&HydroRadio::CountFrame, this));
    device->GetPhy()->TraceConnectWithoutContext(
        "PhyRxBegin", MakeBoundCallback(HydroForgetCanceledFrame, PeekPointer(device->GetPhy())));
    SwitchOff();
}

HydroRadio::~HydroRadio() = default;

uint16_t HydroRadio::AddressOf(const Ptr<LrWpanNetDevice> &device)
{
    return FromMac(device->GetMac()->GetShortAddress());
}

uint16_t HydroRadio::GetAddress() const
{
    return FromMac(Mac16Address::ConvertFrom(m_frames->GetAddress()));
}

int64_t HydroRadio::AssignStreams(int64_t stream)
{
    return m_lowpan->AssignStreams(stream);
}

void HydroRadio::SwitchOn(uint8_t maxFrameRetries)
{
    m_on = true;
    m_mac->m_macPromiscuousMode = false;
    m_mac->SetMacMaxFrameRetries(maxFrameRetries);
}

/* Switching the PHY off in mid-frame aborts ns-3. A promiscuous MAC acknowledges nothing. */
void HydroRadio::SwitchOff()
{
    m_on = false;
    m_handle++;
    m_neighbours.clear();
    m_transmission = Transmission();
    m_mac->m_macPromiscuousMode = true;
    m_mac->SetMacMaxFrameRetries(0);
}

void HydroRadio::SetPrefix(const Ipv6Address &address)
{
    m_context = address.CombinePrefix(Ipv6Prefix(8U * HYDRO_PREFIX_SIZE));
    SetContext(true);
}

void HydroRadio::SetContext(bool compresses)
{
    m_lowpan->AddContext(0, ToContext(m_context), compresses, Time::Max() - Simulator::Now());
}

void HydroRadio::Send(const hydro_packet &datagram, const Ptr<const Packet> &original)
{
    m_transmission = Transmission();
    m_transmission.nextHop = datagram.next_hop;
    SetContext(!IsMistakenForContext(datagram.data + HYDRO_IPV6_SOURCE, m_context) &&
               !IsMistakenForContext(datagram.data + HYDRO_IPV6_DESTINATION, m_context));
    const Ptr<Packet> packet = HydroMakePacket(datagram, original);
    const bool hides = !SurvivesCompression(datagram);
    if (hides) {
        HideNextHeader(packet);
    }
    m_lowpan->Send(packet, ToMac(datagram.next_hop), ETHERTYPE_IPV6);
    if (hides) {
        RestoreNextHeader(m_transmission.waiting.front(), datagram.data[HYDRO_IPV6_NEXT_HEADER]);
    }
    SendFrame();
}

bool HydroRadio::QueueFrame(Ptr<Packet> frame, const Address & /*from*/, const Address & /*to*/,
                            uint16_t /*type*/)
{
    m_transmission.waiting.push_back(frame);
    return true;
}

void HydroRadio::SendFrame()
{
    McpsDataRequestParams request;
    request.m_srcAddrMode = SHORT_ADDR;
    request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstPanId = m_mac->GetPanId();
    request.m_dstAddr = ToMac(m_transmission.nextHop);
    request.m_txOptions = TX_OPTION_ACK; // The MAC clears it on a broadcast.
    request.m_msduHandle = ++m_handle;
    const Ptr<Packet> frame = m_transmission.waiting.front();
    m_transmission.waiting.pop_front();
    m_transmission.attempts = 0;
    m_mac->McpsDataRequest(request, frame);
}

/* The MAC's own count of retries includes an attempt that found the channel busy. */
void HydroRadio::CountFrame(Ptr<const Packet> frame)
{
    if (frame->GetSize() > ACK_SIZE) {
        m_transmission.attempts++;
        m_transmission.frames++;
    }
}

/* The MAC confirms a frame before it has finished with it. */
void HydroRadio::Confirm(McpsDataConfirmParams result)
{
    Simulator::ScheduleNow(&HydroRadio::Continue, this, result.m_msduHandle,
                           result.m_status == IEEE_802_15_4_SUCCESS);
}

void HydroRadio::Continue(uint8_t handle, bool acked)
{
    if (handle != m_handle) {
        return;
    }
    hydro_radio_result &result = m_transmission.result;
    const hydro_outcome failure = m_transmission.attempts > 0U ? HYDRO_NO_ACK : HYDRO_NOT_SENT;
    hydro_radio_add_frame(&result, acked ? HYDRO_ACKED : failure, m_transmission.attempts);
    if (acked && !m_transmission.waiting.empty()) {
        SendFrame();
    } else {
        m_listener.Sent(result.outcome, hydro_radio_attempts(&result), m_transmission.frames);
    }
}

void HydroRadio::ReceiveFrame(McpsDataIndicationParams details, Ptr<Packet> frame)
{
    if (!m_on || details.m_srcAddrMode != SHORT_ADDR) {
        return;
    }
    // After a lost acknowledgement, the MAC passes the same frame up again.
    Neighbour &neighbour = m_neighbours[FromMac(details.m_srcAddr)];
    const bool isRepeat = details.m_dsn == neighbour.sequence &&
                          neighbour.heard > Simulator::Now() - MilliSeconds(REPEAT_WINDOW_MS);
    neighbour.heard = Simulator::Now();
    neighbour.sequence = details.m_dsn;
    if (isRepeat) {
        return;
    }
    // ns-3's LQI is the chance that this frame had of arriving, on the core's own scale.
    const bool continues = DispatchOf(frame) == SixLowPanDispatch::LOWPAN_FRAGN;
    neighbour.quality = continues ? std::min(neighbour.quality, details.m_mpduLinkQuality)
                                  : details.m_mpduLinkQuality;
    neighbour.wasBroadcast = FromMac(details.m_dstAddr) == HYDRO_BROADCAST;
    m_frames->Receive(frame, ETHERTYPE_IPV6, details.m_srcAddr, details.m_dstAddr,
                      NetDevice::PACKET_HOST);
}

bool HydroRadio::ReceiveDatagram(Ptr<NetDevice> /*device*/, Ptr<const Packet> datagram,
                                 uint16_t /*type*/, const Address &from)
{
    const uint16_t sender = FromMac(Mac16Address::ConvertFrom(from));
    const Neighbour &neighbour = m_neighbours[sender];
    m_listener.Received(datagram, sender, neighbour.quality, neighbour.wasBroadcast);
    return true;
}

} // namespace ns3
