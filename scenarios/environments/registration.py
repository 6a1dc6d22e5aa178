"""The environments' ids. Entry points are text, so registering imports no scenario."""

import gymnasium

# An id ends in its scenario's version.
ENTRY_POINTS = {
    "twinloop/HomeFetch-v2": "scenarios.environments.home_fetch:HomeFetchEnv",
    "twinloop/HomeRequest-v2": "scenarios.environments.care_home:HomeRequestEnv",
    "twinloop/HomeDay-v2": "scenarios.environments.care_home:HomeDayEnv",
    "twinloop/HomeShelf-v1": "scenarios.environments.home_shelf:HomeShelfEnv",
    "twinloop/Road-v1": "scenarios.environments.road:RoadEnv",
    "twinloop/DriveStartle-v1": "scenarios.environments.drive_startle:DriveStartleEnv",
    "twinloop/DriveDrowsy-v1": "scenarios.environments.drive_drowsy:DriveDrowsyEnv",
    "twinloop/DriveSteering-v1": "scenarios.environments.drive_steering:DriveSteeringEnv",
    "twinloop/HeadSwitch-v1": "scenarios.environments.head_switch:HeadSwitchEnv",
    "twinloop/Telepresence-v1": "scenarios.environments.telepresence:TelepresenceEnv",
    "twinloop/Prosthesis-v2": "scenarios.environments.prosthesis:ProsthesisEnv",
    "twinloop/Attention-v1": "scenarios.environments.attention:AttentionEnv",
    "twinloop/CookingDiary-v2": "scenarios.environments.cooking_diary:CookingDiaryEnv",
    "twinloop/EmotionCheckin-v1": "scenarios.environments.affect:CheckInEnv",
    "twinloop/Story-v1": "scenarios.environments.affect:StoryEnv",
}


def register_environments() -> None:
    for name, entry_point in ENTRY_POINTS.items():
        if name not in gymnasium.registry:
            gymnasium.register(name, entry_point)
