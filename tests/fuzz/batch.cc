#include "engine/sync/gvt_round.h"
#include "study/schedule/multiplexer.h"
#include "tests/fuzz/input.h"
#include "timewarp/messenger.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

namespace {

class OneBatch final : public Channels {
 public:
  explicit OneBatch(Bytes bytes) : bytes_(bytes) {}
  WorkerId self() const override { return WorkerId{0}; }
  std::uint32_t workers() const override { return 2; }
  void Send(WorkerId /*to*/, Buffer /*batch*/) override {}
  void Receive(std::vector<Buffer>& batches) override { batches.assign(1, Buffer(bytes_)); }

 private:
  Bytes bytes_;
};

void TryPayload(Bytes payload) {
  Try<std::runtime_error>([&] { Decoded<GvtReport>(payload); });
  Try<std::runtime_error>([&] { Decoded<GvtBroadcast>(payload); });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  OneBatch channels({data, size});
  Try<std::runtime_error>([&] {
    Messenger(channels).Receive([](const Packet& packet) { TryPayload(packet.payload()); });
  });
  Try<std::runtime_error>([&] { Multiplexer(channels).Sort(); });
  TryPayload({data, size});
  return 0;
}
