// The peer of the labs' benchmarks: an ns-3 point-to-point link, in real time, between two TUN devices.
// Usage: ns3-link RATE DELAY, as in 100Gbps 5ms, with the devices open as descriptors 3 and 4.
//
// Packets go straight onto the link and off it, with no IP stack, so ns-3 does the least work that it can.

#include <ns3/core-module.h>
#include <ns3/network-module.h>
#include <ns3/point-to-point-module.h>

#include <atomic>
#include <thread>
#include <unistd.h>
#include <vector>

using namespace ns3;

namespace {

constexpr int firstDescriptor = 3, mtu = 1500, ipv4 = 0x0800;
// As ns-3's own FdNetDevice does, drop what is read while this many packets wait for the simulator.
constexpr int maxPending = 1000;

struct End {
  int descriptor;
  Ptr<NetDevice> device;
  std::atomic<int> pending{0};

  void Read(uint32_t node) {
    uint8_t buffer[mtu];
    for (ssize_t size; (size = read(descriptor, buffer, mtu)) > 0;) {
      if (pending < maxPending) {
        pending++;
        Simulator::ScheduleWithContext(node, Time(0), &End::Send, this, new std::vector<uint8_t>(buffer, buffer + size));
      }
    }
  }

  void Send(std::vector<uint8_t> *data) {
    pending--;
    device->Send(Create<Packet>(data->data(), data->size()), device->GetBroadcast(), ipv4);
    delete data;
  }

  bool Receive(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address &) {
    uint8_t buffer[mtu];
    return write(descriptor, buffer, packet->CopyData(buffer, mtu)) > 0;
  }

  void Start() { std::thread(&End::Read, this, device->GetNode()->GetId()).detach(); }
};

}  // namespace

int main(int argc, char **argv) {
  if (argc != 3) {
    std::cerr << "usage: ns3-link RATE DELAY\n";
    return 2;
  }
  GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::RealtimeSimulatorImpl"));
  PointToPointHelper link;
  link.SetDeviceAttribute("DataRate", StringValue(argv[1]));
  link.SetChannelAttribute("Delay", StringValue(argv[2]));
  link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1000p"));
  link.DisableFlowControl();
  NodeContainer nodes(2);
  NetDeviceContainer devices = link.Install(nodes);

  End ends[2];
  for (int i = 0; i < 2; i++) {
    ends[i].descriptor = firstDescriptor + i;
    ends[i].device = devices.Get(i);
    ends[i].device->SetReceiveCallback(MakeCallback(&End::Receive, &ends[i]));
    Simulator::ScheduleNow(&End::Start, &ends[i]);
  }
  Simulator::Stop(Minutes(10));
  Simulator::Run();
  _exit(0);  // the readers never return
}
