#include "transport/agreement.h"

#include <algorithm>

#include "core/errors.h"
#include "core/input/checksum.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

std::string ValueAmong(const std::vector<Fact>& facts, const std::string& name) {
  const auto fact = std::ranges::find(facts, name, &Fact::name);
  if (fact == facts.end()) return "none";
  return fact->source.empty() ? Quoted(fact->value)
                              : Quoted(fact->source) + " (" + fact->value + ")";
}

}  // namespace

Fact ContentsOf(const std::string& name, const std::string& path) {
  const std::optional<std::string> checksum = ChecksumOfFile(path);
  return {name, checksum ? "checksum " + *checksum : "no file", path};
}

void RequireAgreement(Job& job, const std::function<std::vector<Fact>()>& facts) {
  if (job.ranks() == 1) return;
  std::vector<Fact> own;
  job.Together([&] { own = facts(); });
  const std::vector<Fact> first = job.Share(own);
  job.Together([&] {
    const auto [theirs, ours] = std::ranges::mismatch(first, own, [](const Fact& a, const Fact& b) {
      return a.name == b.name && a.value == b.value;
    });
    if (theirs == first.end() && ours == own.end()) return;
    const std::string& name = theirs != first.end() ? theirs->name : ours->name;
    throw InputError("the ranks differ in their " + name + ": rank 0 has " +
                     ValueAmong(first, name) + ", and rank " + std::to_string(job.rank()) +
                     " has " + ValueAmong(own, name) +
                     "; all ranks of a job make one run together");
  });
}

void RequireSameFiles(Job& job, const std::vector<std::string>& paths) {
  RequireAgreement(job, [&] {
    std::vector<Fact> facts;
    facts.reserve(paths.size());
    for (const std::string& path : paths)
      facts.push_back(ContentsOf("input file " + std::to_string(facts.size() + 1), path));
    return facts;
  });
}

}  // namespace pdesmas::detail
