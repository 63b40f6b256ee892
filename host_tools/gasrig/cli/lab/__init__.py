"""`gasrig lab`."""

from gasrig.cli.help_pages import described
from gasrig.cli.parsing import Member, group
from gasrig.common.text import Text


@described(
    Text(
        "Keep a register of jobs and numbered certificates.", "管理台账：登记任务，核验并签发证书。"
    ),
    Text(
        "The usual way is init, add, check, issue. A password is asked for; a script gives it in"
        " GASRIG_PASSWORD or on standard input.",
        "一般依次使用 init、add、check、issue。密码会提示输入；"
        "脚本可通过环境变量 GASRIG_PASSWORD 或标准输入提供。",
    ),
)
def _lab() -> None:
    pass


def _commands() -> list[Member]:
    from gasrig.cli.lab import jobs, lists, models, setting_up, signing, transfer

    return [
        setting_up.init,
        jobs.add,
        signing.check,
        signing.issue,
        lists.list_,
        jobs.show_,
        jobs.acknowledge,
        jobs.amend,
        jobs.revise,
        signing.send_back,
        signing.cancel,
        signing.replace,
        signing.withdraw,
        lists.history,
        lists.due,
        lists.used,
        lists.standards,
        models.models,
        lists.people,
        lists.trail,
        setting_up.person,
        setting_up.password,
        setting_up.update,
        transfer.import_,
        transfer.pack,
        setting_up.retire,
        setting_up.verify,
        setting_up.backup,
    ]


lab = group(_lab, later=_commands)
