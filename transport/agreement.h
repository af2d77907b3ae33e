#pragma once

#include <string>
#include <vector>

#include "core/fields.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Something that must be the same on all ranks.
struct Fact {
  // As in "the ranks differ in their ...".
  std::string name;
  std::string value;
  // What the value was worked out from, such as a file's path, which may differ.
  std::string source{};
  PDESMAS_FIELDS(name, value, source)
};

// The fact of a file's contents.
Fact ContentsOf(const std::string& name, const std::string& path);

// A collective. Throws an InputError on every rank that names the first fact in which one differs
// from rank 0. `facts` is called only if there are several ranks.
void RequireAgreement(Job& job, const std::function<std::vector<Fact>()>& facts);
// The same for the contents of the files that each rank has read, in order.
void RequireSameFiles(Job& job, const std::vector<std::string>& paths);

}  // namespace pdesmas::detail
