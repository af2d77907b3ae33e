// How a host's cores and a container's limits are divided among ranks.
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <map>

#include "core/os/control_group.h"
#include "core/os/core_share.h"

namespace pdesmas::testing {
namespace {

// Each rank may run on the cores from `first` up to, but without, `second`.
detail::CoreShare ShareOfRank(std::size_t self, const std::vector<std::pair<int, int>>& ranks,
                              std::optional<double> quota = {}) {
  std::vector<cpu_set_t> allowed(ranks.size());
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    for (int core = ranks[rank].first; core < ranks[rank].second; ++core)
      CPU_SET(core, &allowed[rank]);
  }
  return {allowed, self, quota};
}

TEST(CoreShare, BoundRanksHaveTheirCoresToThemselves) {
  EXPECT_EQ(ShareOfRank(1, {{0, 1}, {1, 2}}).Sharers(1), 1);
  const detail::CoreShare share = ShareOfRank(1, {{0, 4}, {4, 8}});
  EXPECT_EQ(share.cores(), 4);
  EXPECT_EQ(share.Sharers(4), 1);
  EXPECT_EQ(share.Sharers(5), 2);
  EXPECT_EQ(share.CoreFor(3, 4), 3);
  EXPECT_EQ(share.CoreFor(0, 2), std::nullopt);
}

TEST(CoreShare, RanksOnOneSocketDivideIt) {
  const detail::CoreShare share = ShareOfRank(2, {{0, 6}, {6, 12}, {0, 6}, {6, 12}, {0, 6}});
  EXPECT_EQ(share.cores(), 2);
  EXPECT_EQ(share.Sharers(2), 1);
  EXPECT_EQ(share.CoreFor(1, 2), 3);
  EXPECT_EQ(ShareOfRank(0, {{0, 1}, {0, 1}}).cores(), 1);
  EXPECT_EQ(ShareOfRank(0, {{0, 1}, {0, 1}}).Sharers(1), 2);
}

TEST(CoreShare, RanksThatOverlapInPartBindNothing) {
  const detail::CoreShare share = ShareOfRank(0, {{0, 4}, {2, 6}});
  EXPECT_EQ(share.cores(), 3);
  EXPECT_EQ(share.CoreFor(0, 4), std::nullopt);
}

TEST(CoreShare, AQuotaCapsTheThreadsAndBindsNothing) {
  const detail::CoreShare share = ShareOfRank(0, {{0, 64}}, 1.5);
  EXPECT_EQ(share.cores(), 2);
  EXPECT_EQ(share.CoreFor(0, 2), std::nullopt);
  EXPECT_EQ(share.CoreFor(0, 64), std::nullopt);
  EXPECT_EQ(ShareOfRank(0, {{0, 64}, {0, 64}}, 8).cores(), 4);
  EXPECT_EQ(ShareOfRank(0, {{0, 64}}, 0.1).cores(), 1);
  EXPECT_EQ(ShareOfRank(0, {{0, 2}}, 8).CoreFor(1, 2), 1);
}

std::filesystem::path RootWithGroups(const std::string& groups,
                                     const std::map<std::string, std::string>& files) {
  std::string pattern = ::testing::TempDir() + "/XXXXXX";
  std::filesystem::path root = mkdtemp(pattern.data());
  const auto write = [](const std::filesystem::path& path, const std::string& text) {
    create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  return root;
}

TEST(ControlGroup, TheLowestLimitOfTheAncestorsCounts) {
  const auto root = RootWithGroups("0::/pod/cri:1/task", {{"cpu.max", "800000 100000"},
                                                          {"pod/cri:1/cpu.max", "75000 50000"},
                                                          {"pod/cri:1/task/cpu.max", "max 100000"},
                                                          {"pod/cri:1/memory.max", "4096"},
                                                          {"pod/memory.max", "max"},
                                                          {"other/cpu.max", "1000 100000"}});
  EXPECT_EQ(detail::ControlGroupQuota(root), 1.5);
  EXPECT_EQ(detail::ControlGroupMemory(root), 4096);
}

TEST(ControlGroup, TheLimitAboveWhichItThrottlesCountsToo) {
  const auto root =
      RootWithGroups("0::/job", {{"job/memory.max", "8192"}, {"job/memory.high", "4096"}});
  EXPECT_EQ(detail::ControlGroupMemory(root), 4096);
}

TEST(ControlGroup, Version1IsReadWhereverItIsMounted) {
  for (const std::string folder : {"cpuacct,cpu/docker/1", "cpu/docker", "cpu"}) {
    for (const auto& [quota, cores] :
         {std::pair<std::string, std::optional<double>>{"200000", 2}, {"-1", std::nullopt}}) {
      const auto root = RootWithGroups(
          "3:cpuset:/\n2:cpuacct,cpu:/docker/1\n0::/",
          {{folder + "/cpu.cfs_quota_us", quota}, {folder + "/cpu.cfs_period_us", "100000"}});
      EXPECT_EQ(detail::ControlGroupQuota(root), cores) << folder;
    }
  }
}

}  // namespace
}  // namespace pdesmas::testing
