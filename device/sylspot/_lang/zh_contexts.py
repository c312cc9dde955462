"""What chooses a polyphonic character's reading, where the dictionary's words do not."""

_COUNT = "[一二两三四五六七八九十百几每]"

# The dictionary has these, but their characters mostly meet across two words.
IGNORED_WORDS = frozenset(
    """
    中的 面的 准的 寻的 破的 端的 的哥 的姐 的款 的当 到了 得了 了得 了当 了知 了了 花着 着地
    着数 着花 都会 上都 中都 请调 时调 大调 小调 中调 前调 后调 地调 定调 一行 成行 在行 曾参 得到
    """.split()
)

# The plausible readings outside any word, the likeliest first, where pypinyin's first is not all.
_ALONE = """
    长:chang2,zhang3 重:zhong4,chong2 行:xing2,hang2 调:tiao2,diao4 乐:le4,yue4 还:hai2,huan2
    朝:chao2,zhao1 倒:dao4,dao3 弹:dan4,tan2 藏:cang2,zang4 为:wei4,wei2 得:de5,de2 教:jiao4,jiao1
    干:gan4,gan1 转:zhuan3,zhuan4 数:shu4,shu3 应:ying1,ying4 相:xiang1,xiang4 少:shao3,shao4
    差:cha4,cha1 将:jiang1,jiang4 切:qie1,qie4 曲:qu3,qu1 子:zi3,zi5 儿:er2,er5 谁:shei2,shui2
    熟:shu2,shou2 血:xue4,xie3 种:zhong3,zhong4 处:chu4,chu3 量:liang4,liang2 传:chuan2,zhuan4
    背:bei4,bei1 空:kong1,kong4 舍:she4,she3 载:zai4,zai3 柏:bai3,bo2 什:shi2,shen2 葛:ge3,ge2
    蒙:meng2,meng3,meng1 尽:jin4,jin3 佛:fo2,fu2 勒:le4,lei1 划:hua4,hua2 塞:sai4,sai1
    弄:nong4,long4 斗:dou4,dou3 率:lv4,shuai4 累:lei4,lei3 耶:ye1,ye2 钻:zuan4,zuan1 杠:gang4
    杆:gan1,gan3 降:jiang4,xiang2 铺:pu4,pu1 卷:juan4,juan3 涌:yong3,chong1 藉:jie4,ji2
    挑:tiao1,tiao3 削:xiao1,xue1 奔:ben1,ben4 盛:sheng4,cheng2 卜:bu3 薄:bao2,bo2 朴:pu3,piao2
    燕:yan4,yan1 铣:xian3,xi3 汗:han4,han2 仆:pu2,pu1 纥:he2 剌:la4 帖:tie3,tie1 泊:bo2,po1
    炸:zha4,zha2 夹:jia1,jia2 泡:pao4,pao1 冠:guan1,guan4 掺:chan1 爪:zhua3,zhao3 蛤:ge2,ha2
    缝:feng4,feng2 艮:gen4 姥:mu3,lao3 蔚:wei4,yu4 掖:ye4,ye1 撒:sa1,sa3 镐:hao4,gao3 阙:que4,que1
    劲:jin4,jing4 莘:xin1,shen1 扒:pa2,ba1 阆:lang4 伺:si4,ci4 椎:zhui1 茄:qie2,jia1 裨:pi2,bi4
    幢:zhuang4,chuang2 粘:nian2,zhan1 挣:zheng4 翟:zhai2,di2 闷:men4,men1 吒:zha4,zha1
    晃:huang4,huang3 咽:yan1,yan4 晕:yun1,yun4 肖:xiao1,xiao4 钉:ding1,ding4 蠡:li3,li2
    攒:zan3,cuan2 缪:miao4,miu4 拽:zhuai4 煞:sha4,sha1 鹄:hu2 町:ting3,ding1 刹:cha4,sha1
    琢:zhuo2 媛:yuan2,yuan4 圜:yuan2,huan2 哩:li3,li5 晟:sheng4,cheng2 靓:liang4,jing4 茜:xi1,qian4
    俟:si4 耙:pa2,ba4 隽:jun4,juan4 覃:qin2,tan2 迤:yi3 苕:tiao2,shao2 杓:shao2 炔:que1 巂:xi1
    拧:ning3,ning2 峒:dong4,tong2 隗:wei3,kui2 龈:yin2 堡:bao3,pu4,bu3 厦:sha4,xia4 陂:bei1,pi2,po1
"""
ALONE = {entry[0]: tuple(entry[2:].split(",")) for entry in _ALONE.split()}

# A pattern is searched in the two simplified characters on each side, with "_" for the character.
# The first that is found decides.
CONTEXTS = {
    "的": {"de5": "_"},
    "了": {"liao3": "[^不]不_$|[受忘动用开打关做吃走去听看]不_", "le5": "_"},
    "着": {"zhao2": "[睡找够猜用犯摸管][不得]_", "zhe5": "_"},
    "得": {
        "de5": "[看听做找买想拿收办说]_[到出]",
        "dei3": "[我你他她们还就也都]_(?![到了分奖病])",
        "de2": "^_|_$|_[到了]",
    },
    "地": {
        "de5": r"((.)\2|认真|高兴|开心|快速|缓慢|大声|小声|不断|安静|仔细|随机|简单)"
        "_(?![图铁址方板区点球震下面上理毯])."
    },
    "调": {
        "diao4": "[被之]_|_[出走来往兵]|[大小宫长短]_$|(?<![声语低高静把])[音色声]_[高低]",
        "tiao2": f"_[高低大小到成为至回亮暗快慢最更响多好个下台闹温灯冷热]|_{_COUNT}|_调|调_",
    },
    "长": {
        "zhang3": "_[了着高胖痘肉个斑啥什这]|[旅馆区所]_(?![江沙安春城途])"
        "|(董事|秘书|护士|理事|委员|检察|参谋|列车)_",
        "chang2": "[多很太最更真好较不变总]_|^_.|_[的时款按]",
    },
    "重": {
        "chong2": "_[写发放载装名头命录听看说拨刷登定传考播试]|[多万千]_[影奏身门]",
        "zhong4": "[很太最更真好较不多增减磅斤]_|_[的了低感机]",
    },
    "行": {
        "xing2": "[就还也都人千]_|_[吗吧不了的]",
        "hang2": f"(?<!^)一_$|{_COUNT}_|[总琴投户卡款首末空整]_|[农招交商]_$|命令_|_[数首尾]",
    },
    "乐": {"yue4": "(摇滚|交响|古典|爵士|电子|打击|背景|流行)_", "le4": "[俱家]_|_[视了福]"},
    "曲": {"qu1": "^_.|_[靖江臂]|河_", "qu3": f"{_COUNT}_"},
    "还": {
        "huan2": "_[车回钱]|_.[贷款]|_(花呗|信用)|[借未已待]_$",
        "hai2": "_[有是要没能不在会可想得剩差需好]",
    },
    "都": {"du1": "京_|_江堰|_[县区]|._$|[大国]_会|_会区", "dou1": "_"},
    "朝": {"zhao1": "_[九花]", "chao2": "_[左右前后上下东南西北外里我]|_阳[区门路公市县]"},
    "倒": {"dao3": "[吹醉]_|_[了在]", "dao4": "_[车水回计序杯茶酒垃掉一点入出]"},
    "转": {"zhuan4": f"_{_COUNT}圈|_个圈|(?<!旋)_起来|[千百万]_$", "zhuan3": "_[到成为给]"},
    "数": {"shu3": "(^|[我你])_[到羊钱一]|数一_|倒_"},
    "为": {
        "wei2": f"成_|[设调改换置变转选定评列视名记存整节化]_(?![我你他什了])|_[零空]|_{_COUNT}",
        "wei4": "_[我你他她什了]",
    },
    "切": {"qie4": "_尔", "qie1": "_"},
    "弹": {"dan4": "原子_", "tan2": "_[起钢吉一首开框个古层]|[高微]_"},
    "藏": {"zang4": "_区", "cang2": "迷_|_[在起着]"},
    "量": {"liang2": "(^|[我你测])_[一下血体身]|量一_|测_"},
    "干": {"gan1": "[速烤]_|_[湿锅皮发]"},
    "只": {"zhi1": f"{_COUNT}_|[这那]_[猫狗鸟手]"},
    "教": {"jiao1": "(?<![宗佛道请])_[我你他她]"},
    "系": {"ji4": "(?<![关联])_(安全|[好上]安|鞋带|领带)"},
    "觉": {"jiao4": "[懒个]_|睡一_"},
    "更": {"geng1": "_[新换改名正]"},
    "似": {"si4": "[类相近]_"},
    "分": {"fen4": "部_"},
    "校": {"jiao4": "_时"},
    "空": {"kong4": "[有没抽填]_$"},
}
