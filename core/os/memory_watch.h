#pragma once

#include <cstdint>
#include <list>
#include <mutex>
#include <string>

namespace pdesmas::detail {

std::uint64_t ResidentBytes();
std::uint64_t PeakResidentBytes();
// What this process could grow to before the kernel, or its control group, would kill it.
std::uint64_t UsableMemoryBytes();
// "1.5 GiB".
std::string FormatBytes(std::uint64_t bytes);

// Measures a process's memory for the workers and runs that share it. Any thread may use it.
class MemoryWatch {
  struct Claimant {
    std::uint64_t limit;
    std::uint64_t size = 0;
  };

 public:
  // Registers one user of the memory, with its limit on the process's resident size. Of the claims
  // whose limits are exceeded, the largest must give up, and the others go on.
  class Claim {
   public:
    Claim(MemoryWatch& watch, std::uint64_t limit);
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim();

    // `size` is in any unit that all claims share.
    bool MustGiveUp(std::uint64_t size, std::uint64_t resident);

   private:
    MemoryWatch& watch_;
    std::list<Claimant>::iterator own_;
  };

  explicit MemoryWatch(std::uint32_t ranks_on_this_host = 1);
  virtual ~MemoryWatch() = default;

  std::uint64_t default_limit() const { return default_limit_; }
  virtual std::uint64_t Resident() { return ResidentBytes(); }
  // Hands what the heap has freed back to the kernel.
  virtual void Trim();

 private:
  std::uint64_t default_limit_;
  std::mutex mutex_;
  std::list<Claimant> claimants_;
};

}  // namespace pdesmas::detail
