// One direction of a long wire: it sends each frame that arrives on one interface out of another,
// after a delay. Not every kernel has netem, and VDE's wirefilter takes a fifth of two cores.
// usage: wire FROM TO MILLISECONDS
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

namespace {

// A whole TCP segment as a network card would take it, with its headers.
constexpr std::size_t kLargestFrame = 66000;
// Frames wait in the socket, where they need no wake-up of their own.
constexpr int kBytesOnTheWire = 1 << 26;

template <class Result>
Result Checked(Result result, const char* step) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), step);
  return result;
}

// With a protocol of 0 it only sends.
int Open(const char* interface, std::uint16_t protocol) {
  const int end = Checked(socket(AF_PACKET, SOCK_RAW, 0), "socket");
  const int on = 1;
  for (const int option : {PACKET_VNET_HDR, PACKET_IGNORE_OUTGOING})
    Checked(setsockopt(end, SOL_PACKET, option, &on, sizeof on), "setsockopt");
  Checked(setsockopt(end, SOL_SOCKET, SO_RCVBUFFORCE, &kBytesOnTheWire, sizeof(int)), "buffer");
  sockaddr_ll address{};
  address.sll_family = AF_PACKET;
  address.sll_protocol = htons(protocol);
  address.sll_ifindex = static_cast<int>(if_nametoindex(interface));
  Checked(address.sll_ifindex - 1, interface);
  Checked(bind(end, reinterpret_cast<sockaddr*>(&address), sizeof address), interface);
  return end;
}

// Of the frame that was last read. The first call turns the kernel's stamps on.
std::chrono::system_clock::time_point Arrival(int end) {
  timespec stamp{};
  if (ioctl(end, SIOCGSTAMPNS, &stamp) != 0) return std::chrono::system_clock::now();
  return std::chrono::system_clock::from_time_t(stamp.tv_sec) +
         std::chrono::nanoseconds(stamp.tv_nsec);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: wire FROM TO MILLISECONDS");
  const int from = Open(argv[1], ETH_P_ALL);
  const int to = Open(argv[2], 0);
  const std::chrono::duration<double, std::milli> delay(std::stod(argv[3]));
  for (std::vector<char> frame(kLargestFrame);;) {
    const ssize_t size = Checked(read(from, frame.data(), frame.size()), "read");
    std::this_thread::sleep_until(Arrival(from) + delay);
    Checked(write(to, frame.data(), static_cast<std::size_t>(size)), "write");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "wire: %s\n", error.what());
  return 1;
}
