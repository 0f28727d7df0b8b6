package dev.berth.gc.fsck;

import java.util.List;

/**
 * What a check found. After a repair, the findings are those that remain.
 *
 * @param unfinished why the result is not the whole truth; empty if it is
 */
public record FsckReport(
    long repositories,
    long blobs,
    long bytes,
    List<Finding> findings,
    List<Repair> repairs,
    List<String> unfinished) {

  /**
   * One faulty file.
   *
   * @param tags those that it breaks, as NAME:TAG
   * @param untagged the manifests that it breaks and no tag leads to, as NAME@DIGEST
   */
  public record Finding(
      Problem problem,
      String path,
      String detail,
      boolean repairable,
      List<String> tags,
      List<String> untagged) {}

  public record Repair(Problem problem, String path, String action) {}

  public List<Finding> damage() {
    return findings.stream().filter(finding -> finding.problem().isDamage()).toList();
  }

  public List<Finding> notes() {
    return findings.stream().filter(finding -> !finding.problem().isDamage()).toList();
  }
}
