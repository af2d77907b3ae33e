// On two ranks: passes a batch of more bytes than an int can count, and then leaves the job with a
// batch that nobody has received.
#include <cstring>
#include <iostream>

#include "transport/job.h"

int main() {
  using namespace pdesmas::detail;
  constexpr std::size_t kSize = (std::size_t{1} << 31) + 5;
  const std::unique_ptr<Job> job = JoinMpiJob();
  const auto send = [&](std::size_t size) {
    Buffer batch;
    std::memset(batch.Extend(size), 1, size);
    batch.data()[size - 1] = std::byte{2};
    job->Send(1, 0, std::move(batch));
  };

  if (job->rank() == 0) send(kSize);
  for (std::uint64_t arrived = 0; job->Sum(arrived) == 0;) {
    job->Poll([&](std::uint32_t /*thread*/, const Buffer& batch) {
      std::cout << batch.size() << " bytes, the last " << static_cast<int>(batch.bytes().back())
                << "\n";
      ++arrived;
    });
  }
  if (job->rank() == 0) send(std::size_t{1} << 20);
}
