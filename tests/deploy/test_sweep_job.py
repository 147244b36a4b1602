"""The Indexed Job's own script and variables, run here once for each index."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import yaml

from scripts.serving import VOLTERRA

MANIFESTS = {
    each["kind"]: each for each in yaml.safe_load_all(Path("deploy/sweep/job.yaml").read_text())
}
JOB = MANIFESTS["Job"]["spec"]
[CONTAINER] = JOB["template"]["spec"]["containers"]
PROGRAM = Path(VOLTERRA).resolve()


class IndexedJob(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.request = json.loads(MANIFESTS["ConfigMap"]["data"]["request.json"])
        for axis in self.request["vary"].values():
            axis["count"] = 5

    def run_pod(self, index):
        path = self.folder / "request.json"
        path.write_text(json.dumps(self.request))
        variables = {each["name"]: each["value"] for each in CONTAINER["env"]}
        variables |= {
            "REQUEST": str(path),
            "JOB_COMPLETION_INDEX": str(index),
            "HOSTNAME": f"pod-{index}",
            "PATH": f"{PROGRAM.parent}:{os.defpath}",
        }
        pod = subprocess.run(
            CONTAINER["command"], cwd=self.folder, env=variables, capture_output=True
        )
        return pod.returncode

    def test_the_parts_join_to_the_whole(self):
        self.assertEqual(JOB["completions"], self.request["shard"]["count"])
        for index in range(JOB["completions"]):
            self.assertEqual(self.run_pod(index), 0)
        join = "awk 'FNR > 1 || NR == 1' part-*.csv"
        joined = subprocess.check_output(join, shell=True, cwd=self.folder)

        del self.request["shard"]
        whole = subprocess.check_output(
            [PROGRAM, "sweep", "--format", "csv"], input=json.dumps(self.request).encode()
        )
        self.assertEqual(joined, whole)
        self.assertEqual(len(whole.splitlines()), 26)

    def test_a_pod_that_fails_leaves_no_part(self):
        self.assertNotEqual(self.run_pod(JOB["completions"]), 0)
        self.assertEqual(list(self.folder.glob("part-*.csv")), [])
