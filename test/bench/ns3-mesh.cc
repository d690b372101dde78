// A square mesh of 802.15.4 nodes in ns-3. Each sends ten acknowledged 50-byte frames a second, to its neighbours
// in turn. It prints the frames that went on the air, and the processor seconds of the simulation without its set-up.
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/single-model-spectrum-channel.h>

#include <cstdio>
#include <ctime>
#include <vector>

using namespace ns3;

static std::vector<Ptr<LrWpanNetDevice>> devices;
static std::vector<std::vector<int>> neighbours;
static long frames = 0, received = 0;

static void Send(int node, unsigned count) {
  McpsDataRequestParams request;
  request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
  request.m_dstAddr = devices[neighbours[node][count % neighbours[node].size()]]->GetMac()->GetShortAddress();
  request.m_txOptions = TX_OPTION_ACK;
  devices[node]->GetMac()->McpsDataRequest(request, Create<Packet>(50));
  Simulator::Schedule(MilliSeconds(100), &Send, node, count + 1);
}

static void CountFrame(Ptr<const Packet>) { frames++; }
static void CountReception(McpsDataIndicationParams, Ptr<Packet>) { received++; }

int main(int, char** arguments) {
  const int side = std::atoi(arguments[1]);
  const double seconds = std::atof(arguments[2]);
  for (int node = 0; node < side * side; node++) {
    const int row = node / side, column = node % side;
    neighbours.emplace_back();
    if (column > 0) neighbours[node].push_back(node - 1);
    if (column + 1 < side) neighbours[node].push_back(node + 1);
    if (row > 0) neighbours[node].push_back(node - side);
    if (row + 1 < side) neighbours[node].push_back(node + side);
    // A channel for each sender, with no loss model, is the fastest set-up: a frame visits its neighbours only.
    auto device = CreateObject<LrWpanNetDevice>();
    device->GetPhy()->SetChannel(CreateObject<SingleModelSpectrumChannel>());
    CreateObject<Node>()->AddDevice(device);
    device->SetAddress(Mac16Address::Allocate());
    device->GetMac()->SetMcpsDataIndicationCallback(MakeCallback(&CountReception));
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&CountFrame));
    devices.push_back(device);
  }
  auto offset = CreateObject<UniformRandomVariable>();
  for (int node = 0; node < side * side; node++) {
    for (int other : neighbours[node]) devices[node]->GetPhy()->GetChannel()->AddRx(devices[other]->GetPhy());
    Simulator::Schedule(Seconds(offset->GetValue(0, 0.1)), &Send, node, 0);
  }
  Simulator::Stop(Seconds(seconds));
  const std::clock_t start = std::clock();
  Simulator::Run();
  std::printf("%ld %ld %f\n", frames, received, double(std::clock() - start) / CLOCKS_PER_SEC);
}
