/* Between ns-3's packets and the core's octets. */
#ifndef HYDRO_NS3_DATAGRAM_H
#define HYDRO_NS3_DATAGRAM_H

#include "hydro/hydro.h"

#include <ns3/ipv6-extension-header.h>
#include <ns3/ipv6-header.h>
#include <ns3/packet.h>

#include <algorithm>
#include <array>

namespace ns3
{

/** A copy of a packet for the core to edit. One that is too long is cut, which the core refuses. */
struct HydroDatagram {
    explicit HydroDatagram(const Ptr<const Packet> &source, uint32_t tag = 0)
    {
        packet.data = octets.data();
        packet.capacity = HYDRO_BUFFER_SIZE;
        packet.length = static_cast<uint16_t>(source->CopyData(packet.data, packet.capacity));
        packet.previous_hop = HYDRO_NO_NODE;
        packet.tag = tag;
    }
    HydroDatagram(const HydroDatagram &) = delete;
    HydroDatagram &operator=(const HydroDatagram &) = delete;

    std::array<uint8_t, HYDRO_BUFFER_SIZE> octets{};
    hydro_packet packet{};
};

/** Whether it is a solicitation, an advertisement or a redirect. */
inline bool HydroIsNeighborDiscovery(const hydro_packet &datagram)
{
    constexpr uint8_t ICMP_REDIRECT = 137;
    return datagram.length > HYDRO_IPV6_HEADER &&
           datagram.data[HYDRO_IPV6_NEXT_HEADER] == HYDRO_PROTOCOL_ICMP &&
           datagram.data[HYDRO_IPV6_HEADER] >= HYDRO_ICMP_SOLICIT &&
           datagram.data[HYDRO_IPV6_HEADER] <= ICMP_REDIRECT;
}

/** Octets in the hop-by-hop header; 0 if there is none, or no whole one. */
inline uint32_t HydroHopOptionsSize(const hydro_packet &datagram)
{
    if (datagram.length < HYDRO_IPV6_HEADER + 2U ||
        datagram.data[HYDRO_IPV6_NEXT_HEADER] != HYDRO_PROTOCOL_HOP_OPTIONS) {
        return 0;
    }
    const uint32_t size = 8U * (datagram.data[HYDRO_IPV6_HEADER + 1U] + 1U);
    return HYDRO_IPV6_HEADER + size <= datagram.length ? size : 0U;
}

/** Octets that pass, in a packet's metadata, for a header of the given type. */
class HydroEditedHeader : public Header
{
  public:
    HydroEditedHeader(const TypeId &type, const uint8_t *octets, uint32_t size)
        : m_type(type), m_octets(octets), m_size(size)
    {
    }
    TypeId GetInstanceTypeId() const override
    {
        return m_type;
    }
    uint32_t GetSerializedSize() const override
    {
        return m_size;
    }
    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(m_octets, m_size);
    }
    uint32_t Deserialize(Buffer::Iterator) override
    {
        return 0;
    }
    void Print(std::ostream &) const override
    {
    }

  private:
    TypeId m_type;
    const uint8_t *m_octets;
    uint32_t m_size;
};

/** Octets after the header chain; 0 if it does not parse. */
inline uint32_t HydroPayloadSize(hydro_packet datagram)
{
    return hydro_packet_parse(&datagram) == HYDRO_OK ? datagram.length - datagram.layout.payload
                                                     : 0U;
}

/**
 * `original`'s last `size` octets, as they now stand before `end`; only the last `same` are
 * unchanged. Matrix edits checksums, and ns-3's metadata must still find their headers whole.
 */
inline Ptr<Packet> HydroMakeTail(const Ptr<const Packet> &original, const uint8_t *end,
                                 uint32_t size, uint32_t same)
{
    const Ptr<Packet> tail = Create<Packet>();
    const Ptr<Packet> rest = original->Copy();
    rest->RemoveAtStart(rest->GetSize() - size);
    for (PacketMetadata::ItemIterator items = rest->BeginItem(); size > same;) {
        const PacketMetadata::Item item = items.HasNext() ? items.Next() : PacketMetadata::Item();
        const bool isHeader = item.type == PacketMetadata::Item::HEADER && !item.isFragment &&
                              item.currentSize <= size;
        const uint32_t taken = isHeader ? item.currentSize : size - same;
        const Ptr<Packet> part = Create<Packet>(end - size, isHeader ? 0U : taken);
        if (isHeader) {
            part->AddHeader(HydroEditedHeader(item.tid, end - size, taken));
        }
        tail->AddAtEnd(part);
        size -= taken;
    }
    rest->RemoveAtStart(rest->GetSize() - size);
    tail->AddAtEnd(rest);
    return tail;
}

/**
 * The datagram as a packet. What the core has left alone is taken from `original`, if there is
 * one, so that its id, tags and metadata survive: FlowMonitor and the ASCII traces need them.
 */
inline Ptr<Packet> HydroMakePacket(const hydro_packet &datagram, const Ptr<const Packet> &original)
{
    const Ptr<Packet> whole = Create<Packet>(datagram.data, uint32_t{datagram.length});
    Ipv6Header header;
    if (datagram.length < HYDRO_IPV6_HEADER || whole->PeekHeader(header) == 0U) {
        return whole;
    }
    const uint32_t optionsSize = HydroHopOptionsSize(datagram);
    const uint32_t start = HYDRO_IPV6_HEADER + optionsSize;
    const uint32_t size = datagram.length - start;
    Ptr<Packet> packet = whole->CreateFragment(start, size);
    if (original && original->GetSize() <= HYDRO_BUFFER_SIZE) {
        const HydroDatagram before(original);
        const uint32_t length = before.packet.length;
        uint32_t same = 0;
        while (same < std::min(size, length) &&
               before.octets[length - 1U - same] == datagram.data[start + size - 1U - same]) {
            same++;
        }
        // The rest is appended to a head of our own, which copies its metadata: adding a header
        // to a mere fragment would corrupt the original's.
        const uint32_t payload = HydroPayloadSize(datagram);
        const uint32_t kept =
            payload == HydroPayloadSize(before.packet) ? std::max(same, payload) : same;
        packet = original->Copy();
        packet->RemoveAtStart(length);
        packet->AddAtEnd(Create<Packet>(datagram.data, datagram.length - kept));
        packet->AddAtEnd(HydroMakeTail(original, datagram.data + datagram.length, kept, same));
        packet->RemoveAtStart(start);
    }
    if (optionsSize > 0U) {
        Ipv6ExtensionHopByHopHeader options;
        whole->CreateFragment(HYDRO_IPV6_HEADER, optionsSize)->PeekHeader(options);
        packet->AddHeader(options);
    }
    packet->AddHeader(header);
    return packet;
}

} // namespace ns3

#endif
